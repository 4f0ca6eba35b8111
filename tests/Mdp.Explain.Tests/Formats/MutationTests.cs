using System.Text;

namespace Mdp.Explain.Tests;

/// <summary>Damaged copies of valid files give a result or our own error, with bounded memory. A hang would stop the suite.</summary>
public class MutationTests
{
    private const long MostBytes = 200_000_000;

    private static Dictionary<string, byte[]> Files => new Dictionary<string, string>(Samples.Explicit)
    {
        ["m.prism"] = Samples.Prism,
        ["m.props"] = Samples.Properties,
        ["m.drn"] = Samples.Drn,
        ["storm.json"] = Samples.StormScheduler,
        ["list.txt"] = "(0,false)=safe\n(2,true)=\n",
        ["indices.txt"] = "0=0\n1=1\n",
        ["lease.prism"] = File.ReadAllText(LeasePath),
        ["relay.jani"] = File.ReadAllText(Fixture("relay.jani")),
        ["tree.json"] = File.ReadAllText(Fixture("tree-version-1.json")),
    }.Select(file => (file.Key, Encoding.UTF8.GetBytes(file.Value))).Append(("plain.umb", Samples.Umb()))
        .Append(("packed.umb", Samples.Umb(packed: true))).ToDictionary();

    private static IEnumerable<string> Names => Files.Keys;

    [Test]
    public void A_damaged_file_gives_a_result_or_our_own_error([ValueSource(nameof(Names))] string name)
    {
        using var scratch = new Scratch();
        var (files, random, refused) = (Files, new Random(name.Sum(letter => letter)), 0);
        files.ToList().ForEach(file => scratch.Write(file.Key, file.Value));
        Use(name, scratch);
        for (var round = 0; round < (IsThorough ? 40_000 : 400); round++)
        {
            var damaged = Enumerable.Range(0, 1 + (random.Next(4) / 2)).Aggregate(files[name], (bytes, _) => Mutate(bytes, random));
            scratch.Write(name, damaged);
            var before = GC.GetAllocatedBytesForCurrentThread();
            try
            {
                Use(name, scratch);
            }
            catch (InputException)
            {
                refused++;
            }
            catch (Exception error)
            {
                Assert.Fail($"Round {round}: {error}\n{(name.EndsWith(".umb", StringComparison.Ordinal) ? "" : Encoding.UTF8.GetString(damaged))}");
            }

            Assert.That(GC.GetAllocatedBytesForCurrentThread() - before, Is.LessThan(MostBytes), $"round {round}");
        }

        Assert.That(refused, Is.Positive);
    }

    private static byte[] Mutate(byte[] bytes, Random random)
    {
        var (at, other) = (random.Next(bytes.Length + 1), random.Next(bytes.Length + 1));
        var length = Math.Min(1 << random.Next(7), bytes.Length - Math.Max(at, other));
        var copy = bytes.ToArray();
        switch (length == 0 ? 0 : random.Next(8))
        {
            case 0:
                return bytes[..at];
            case 1:
                return [.. bytes[..at], .. bytes[(at + length)..]];
            case 2:
                return [.. bytes[..at], .. Enumerable.Repeat(bytes[at..(at + length)], 1 + random.Next(12)).SelectMany(part => part), .. bytes[at..]];
            case 3:
                bytes.AsSpan(at, length).CopyTo(copy.AsSpan(other));
                bytes.AsSpan(other, length).CopyTo(copy.AsSpan(at));
                return copy;
            default:
                copy[at] ^= (byte)(1 << random.Next(8));
                return copy;
        }
    }

    private static void Use(string name, Scratch scratch)
    {
        var model = name switch
        {
            "m.prism" or "m.props" or "storm.json" or "list.txt" => ModelFile.LoadWithProperties(scratch["m.prism"], scratch["m.props"]),
            "tree.json" => ModelFile.Load(scratch["lease.prism"]),
            _ => ModelFile.Load(scratch[Samples.Explicit.ContainsKey(name) || name == "indices.txt" ? "m.tra" : name]),
        };
        var properties = model.PropertyNames.Count > 0 ? model.PropertyNames.Take(6)
            : name is "tree.json" or "lease.prism" ? [LeaseProperty] : ["Pmax=? [ F \"goal\" ]", "Rmin=? [ F done ]"];
        foreach (var explainer in properties.Select(property =>
            Explainer.For(model).Property(property).WithMaxStates(2000).WithParallelism(1).WithTimeLimit(TimeSpan.FromSeconds(1))))
        {
            _ = name == "tree.json" ? explainer.Evaluate(DecisionTree.Load(scratch[name]))
                : name is "storm.json" or "list.txt" or "indices.txt"
                ? explainer.WithStrategy(model.LoadStrategy(scratch[name])).WithImportance(new() { Runs = 1 }).EstimateImportance()
                : (object)explainer.Check();
        }
    }
}
