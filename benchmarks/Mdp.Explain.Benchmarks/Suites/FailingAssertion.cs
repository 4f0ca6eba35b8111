using BenchmarkDotNet.Attributes;

namespace Mdp.Explain.Benchmarks;

/// <summary>What a failing assertion costs, against a check of all the states of the same model.</summary>
public class FailingAssertion
{
    private IModel model = null!;
    private Objective whole = null!;
    private Objective broken = null!;

    public static IEnumerable<string> Names => ["relay, bound 0", "relay, bound 0.5", .. Corpus.IsPresent ? ["consensus", "csma"] : (string[])[]];

    [ParamsSource(nameof(Names))]
    public string Name { get; set; } = "";

    [GlobalSetup]
    public void Prepare()
    {
        if (Name.StartsWith("relay", StringComparison.Ordinal))
        {
            var relay = Relay.Model(packets: Corpus.IsPresent ? 6 : 3);
            var overtaking = relay.ProbabilityOf(s => s.Arrived.Count == s.Tries.Length - 1 && !s.Arrived.Contains(0) && s.Tries[0] == 2);
            model = relay;
            whole = overtaking.Max();
            broken = overtaking.AtMost(Name.EndsWith('5') ? 0.5 : 0);
            return;
        }

        var (row, bound) = Name == "consensus"
            ? (Row.Of("qvbs/consensus.6.prism", "K=2", "Pmax=? [ F \"finished\"&!\"agree\" ]"), 0.3)
            : (Row.Of("qvbs/csma.3-4.prism", "-", "Pmax=? [ F \"collision_max_backoff\" ]"), 0);
        var file = row.Load();
        model = file;
        whole = file.Property(row.Property);
        broken = whole.AtMost(bound);
    }

    [Benchmark(Baseline = true)]
    public int FullCheck() => Explainer.For(model).Property(whole).WithEngine(Engine.ValueIteration).Check().States;

    [Benchmark]
    public int AssertHolds()
    {
        try
        {
            Explainer.For(model).Property(broken).AssertHolds();
        }
        catch (BoundAssertionException failure)
        {
            return failure.Message.Length;
        }

        throw new InvalidOperationException($"{broken} was meant to be broken.");
    }
}
