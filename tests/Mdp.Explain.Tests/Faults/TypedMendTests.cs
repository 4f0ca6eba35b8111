using System.Collections.Immutable;
using Mdp.Search;

namespace Mdp.Explain.Tests;

/// <summary>Mends of models in C#.</summary>
public class TypedMendTests
{
    [TestCase("Raft", "Mend: `Crash` must keep `Nodes[*].VotedFor`. The bound then holds, and nothing is lost.")]
    [TestCase("Outbox", "Mend: `Consume` must keep `Charges` when Charges[Consume.Order] > 0. The bound then holds, and nothing is lost.")]
    public void A_program_of_the_corpus_gets_the_mend_in_its_header(string name, string mend)
    {
        var code = File.ReadAllText(InCorpus($"csharp/{name}.cs"))
            .Replace(".AssertHolds()", ".WithEnvironment(model, step => step is Crash).AssertHolds()", StringComparison.Ordinal)
            .Replace("Console.WriteLine(failure.Message);", "if (args.Length == 0) throw;", StringComparison.Ordinal);
        var main = Compiler.Compile(code).EntryPoint!;
        Assert.That(() => main.Invoke(null, [Array.Empty<string>()]), Throws.InnerException.Message.Contains($"\n{mend}\n"));
    }

    [Test]
    public void A_member_inside_a_dictionary_is_kept_and_the_mended_model_shows_the_next_fault()
    {
        var model = Coupons();
        var spentTwice = model.ProbabilityOf(s => s.Discounts > 2).AtMost(0);
        var result = Explainer.For(model).Property(spentTwice).WithEnvironment(model, action => action is Restart).Explain();
        var mended = result.Mends[0].ModelOf(model);
        var next = Explainer.For(mended).Property(mended.ProbabilityOf(s => s.Discounts > 1).AtMost(0)).Explain();
        using (Assert.EnterMultipleScope())
        {
            Assert.That(result.Mends[0].Changes.Select(change => (change.Kind, change.Name, change.When)),
                Is.EqualTo([(ChangeKind.Keep, "Accounts[*].HasSpent", "true")]));
            Assert.That(result.ShortestOf(model).Zip(result.Shortest!).Single(step => step.Second.IsMended).First.Action, Is.InstanceOf<Restart>());
            Assert.That(Explainer.For(mended.WithFeature("any", s => s.Discounts > 0)).Property(spentTwice).Check().Holds, Is.True);
            Assert.That(Explainer.For(model).Property(spentTwice).Check().Holds, Is.False);
            Assert.That(Explainer.For(next.Mends[0].Model).Property(spentTwice).Check().Holds, Is.True);
        }
    }

    [Test]
    public void A_given_strategy_is_mended()
    {
        var model = Coupons();
        var greedy = model.StrategyFrom((Shop _, Order action) => action is Spend);
        var explainer = Explainer.For(model).Property(model.ProbabilityOf(s => s.Discounts > 2).AtMost(0)).WithStrategy(greedy);
        var mend = explainer.Explain().Mends[0];
        Assert.That(mend.Loses, Is.Empty);
        Assert.That(Explainer.For(mend.Model).Property(model.ProbabilityOf(s => s.Discounts > 2).AtMost(0)).WithStrategy(greedy).Check().Holds,
            Is.True);
    }

    [Test]
    public void A_constant_is_a_function_from_a_value_to_a_model()
    {
        var change = Upload(3).Varying("tries", present: 3, low: 1, high: 50, Upload).Explain().Mends[0].Changes.Single();
        Assert.That((change.Name, change.Value), Is.EqualTo(("tries", 10)));

        static Explainer Upload(int tries)
        {
            var model = new RecordModel<int>(0, used => used >= 0 && used < tries ? [Choice.Random("send", (0.5, -1), (0.5, used + 1))] : []);
            return Explainer.For(model).Property(model.ProbabilityOf(used => used == tries).AtMost(0.001));
        }
    }

    /// <summary>Each of two customers may spend one coupon. A restart forgets who has.</summary>
    private static RecordModel<Shop, Order> Coupons()
    {
        var fresh = new Account(IsOnline: false, HasSpent: false);
        return new(new Shop(ImmutableDictionary<string, Account>.Empty.Add("ann", fresh).Add("bob", fresh), 0), Choices);

        IEnumerable<IChoice<Shop, Order>> Choices(Shop s)
        {
            foreach (var (name, account) in s.Accounts.OrderBy(pair => pair.Key, StringComparer.Ordinal))
            {
                Shop With(Account changed) => s with { Accounts = s.Accounts.SetItem(name, changed) };
                yield return account.IsOnline
                    ? Choice.Of<Shop, Order>(new Restart(name), With(fresh))
                    : Choice.Of<Shop, Order>(new Serve(name), With(account with { IsOnline = true }));
                if (account is { IsOnline: true, HasSpent: false } && s.Discounts < 3)
                {
                    yield return Choice.Of(new Spend(name), With(account with { HasSpent = true }) with { Discounts = s.Discounts + 1 });
                }
            }
        }
    }

    private sealed record Account(bool IsOnline, bool HasSpent);

    private sealed record Shop(ImmutableDictionary<string, Account> Accounts, int Discounts);

    private abstract record Order;

    private sealed record Spend(string Name) : Order;

    private sealed record Restart(string Name) : Order;

    private sealed record Serve(string Name) : Order;
}
