using System.Collections.Immutable;
using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using FsCheck.Fluent;

namespace Mdp.Explain.Tests;

public class PreventionTests
{
    private static IEnumerable<TestCaseData> Bugs => Cases(Corpus.IsPresent
        ? File.ReadLines(Path.Combine(Corpus.Folder, "bugs.tsv")).Skip(1).Select(line => line.Split('\t'))
            .Select(row => new object[] { row[0], row[1], row[3], row[4], row[5] })
        : []);

    [TestCaseSource(nameof(Bugs))]
    public void A_planted_bug_gets_a_small_tree_and_a_prevention_on_its_line(string path, string property, string random, string nodes, string line)
    {
        var text = File.ReadAllText(InCorpus(path));
        var result = Ask(text, property).Explain();
        using (Assert.EnterMultipleScope())
        {
            Assert.That(result.Error, Is.LessThanOrEqualTo(0.01));
            Assert.That(result.Tree.Size, Is.InRange(3, Number(nodes)));
            Assert.That(result.Random.Lower, Is.EqualTo(Number(random)).Within(1e-6));
            Assert.That(result.Preventions.Take(3).Where(prevention => prevention.Holds == true)
                .SelectMany(prevention => prevention.Lines), Does.Contain(Number(line)));
            Assert.That(result.ToString().Split('\n')[..2].Select(own => own.Split(' ')[0]), Is.EqualTo(["P<=0", "Mend:"]));
            CheckAfresh(text, property, result);
        }

        static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
    }

    [Test]
    public void Each_prevention_typed_into_a_random_model_has_its_value(
        [Values("P<=0 [ F \"goal\" ]", "P<=0.3 [ F<=4 \"goal\" ]", "P>=1 [ F \"goal\" ]", "P>0.5 [ G !\"goal\" ]", "P<=0 [ F \"deadlock\" ]",
            "P<=0 [ F (\"goal\" & (X f)) ]", "P<=0 [ F[2,4] \"goal\" ]")] string property)
    {
        var found = 0;
        ForAll(Gen.Choose(0, 1_000_000), 20, seed =>
        {
            var text = RandomPrism.Text(seed);
            var result = Ask(text, property).WithMaxNodes(1).Explain();
            found += result.Preventions.Count;
            CheckAfresh(text, property, result);
        });
        Assert.That(found, Is.Positive);
    }

    [Test]
    public void The_lease_is_mended_at_its_write_and_the_search_can_be_turned_off()
    {
        var explainer = Lease.Property("P<=0.05 [ F \"both_write\" ]");
        var with = explainer.Explain();
        var without = explainer.WithPreventions(false).Explain();
        using (Assert.EnterMultipleScope())
        {
            Assert.That((with.Preventions[0].Choice, with.Preventions[0].When), Is.EqualTo((new CommandTest("worker1", 2, Copies: true), "left<=1")));
            Assert.That(without.Preventions, Is.Empty);
            Assert.That(without + without.ToJson(), Does.Not.Contain("revention"));
            CheckAfresh(File.ReadAllText(LeasePath), "P<=0.05 [ F \"both_write\" ]", with);
        }
    }

    [TestCase("[send] s=0 -> 0.9:(s'=1) + 0.1:(s'=2);", "Cause: chance alone.", "no schedule to blame", "keeps the system going")]
    [TestCase("[a] s=0 -> 0.9:(s'=1) + 0.1:(s'=2);\n[b] s=0 -> 0.5:(s'=1) + 0.5:(s'=2);", "Cause: a schedule",
        "the best achieves 0.1.", "This helps most: never `b`")]
    public void Where_no_schedule_keeps_the_bound_the_text_says_so(string commands, string cause, string schedule, string prevention) => Assert.That(
        Ask($"mdp module m s : [0..2];\n{commands} endmodule", "P<=0.01 [ F s=2 ]").Explain().ToString(),
        Does.Contain(cause).And.Contain(schedule).And.Contain(prevention));

    [Test]
    public void A_prevention_that_stops_the_system_ranks_last()
    {
        const string Text =
            "mdp module m s : [0..9];\n[start] s=0 -> (s'=1);\n[walk] s>0 & s<8 -> (s'=s+1);\n[jump] s>0 & s<8 -> (s'=s+2);\nendmodule";
        var found = Ask(Text, "P<=0 [ F s=9 ]").Explain().Preventions.Select(prevention =>
            (Line: prevention.Lines[0], prevention.StopsSystem)).ToList();
        Assert.That((found[0], found[^1].StopsSystem), Is.EqualTo(((4, false), true)));
        Assert.That(found, Does.Contain((2, true)));
    }

    [TestCase("R<=12 [ F n=3 ]")]
    [TestCase("P>=1 [ F n=3 ]")]
    public void A_loop_that_never_ends_is_cut_without_blocking_the_run(string property)
    {
        const string Text =
            "mdp module m n : [0..3]; ready : bool;\n[poll] n<3 -> 0.5:(ready'=true) + 0.5:true;\n[send] ready -> (n'=min(n+1,3))&(ready'=false);\n"
            + "endmodule rewards true : 1; endrewards";
        var result = Ask(Text, property).Explain();
        Assert.That((result.Preventions[0].Lines[0], result.Preventions[0].When, result.Preventions[0].Holds), Is.EqualTo((2, "ready", true)));
        CheckAfresh(Text, property, result);
    }

    [Test]
    public void A_model_without_end_is_mended_as_far_as_it_is_explored()
    {
        const string Text =
            "mdp module m x : int init 0; y : int init 0;\n"
            + "[push] true -> (x'=x+1);\n[pop] x>0 -> (x'=x-1);\n[spill] x>5 -> 0.5:(y'=y+1) + 0.5:(x'=x+2);\nendmodule";
        var result = Ask(Text, "P<=0 [ F y>=2 ]").WithMaxStates(20_000).Explain();
        Assert.That(result.Preventions.Select(prevention => (prevention.When, prevention.Holds)), Does.Contain(("x=5", true)));
        Assert.That(result.Words.OfPrevention(result.Preventions[0]), Does.Contain("of the choices that were explored"));
    }

    [Test]
    public void A_matrix_has_preventions_without_lines_and_a_stop_has_none()
    {
        var model = new SparseModel([0, 2, 2, 2], [0, 1, 2], [1, 2], [1, 1], [new Variable("x", 0, 2)], [0, 1, 2], ["safe", "risky"]);
        var explainer = Explainer.For(model).Property(model.ProbabilityOf(state => state == 2).AtMost(0));
        using var stop = new CancellationTokenSource();
        var stopped =
            explainer.WithProgress(new Listener(progress => (progress.Stage >= Stage.Importance ? stop : null)?.Cancel())).Explain(stop.Token);
        using (Assert.EnterMultipleScope())
        {
            Assert.That(explainer.Explain().ToString(), Does.Contain("Mend: never `risky`."));
            Assert.That(explainer.Explain().ToJson(), Does.Contain("\"when\": \"true\"").And.Not.Contain("lines"));
            Assert.That(stopped.ToString(), Does.Contain("No mend was proved"));
        }
    }

    [Test]
    public void A_prevention_in_csharp_speaks_of_the_actions_parameter()
    {
        var model = Bank((_, _) => false);
        var best = Explainer.For(model).Property(model.ProbabilityOf(s => s.Balances.Any(balance => balance < 0)).AtMost(0)).Explain().Preventions[0];
        Assert.That((best.Choice, best.When, best.Holds), Is.EqualTo((new ActionTest("Withdraw"), "Balances[Withdraw.Account] == 0", true)));

        var mended = Bank((s, action) => action is Withdraw withdraw && s.Balances[withdraw.Account] <= 0);
        Assert.That(Explainer.For(mended).Property(mended.ProbabilityOf(s => s.Balances.Any(balance => balance < 0)).AtMost(0))
            .Check().Holds, Is.True);
    }

    private static RecordModel<Ledger, Order> Bank(Func<Ledger, Order, bool> isForbidden) => new(new([1, 1, 1]), s =>
        from account in Enumerable.Range(0, 3)
        from order in new Order[] { new Deposit(account), new Withdraw(account) }
        let balance = s.Balances[account] + (order is Deposit ? 1 : -1)
        where balance is >= -1 and <= 3 && !isForbidden(s, order)
        select Choice.Of(order, new Ledger(s.Balances.SetItem(account, balance))));

    /// <summary>Types each prevention of the JSON into the text, as a person would, and asks again.</summary>
    private static void CheckAfresh(string text, string property, Explanation result)
    {
        var json = JsonDocument.Parse(result.ToJson()).RootElement;
        var original = RandomPrism.Whole(PrismModel.Parse(text));
        foreach (var (prevention, shown) in result.Preventions.Zip(json.TryGetProperty("preventions", out var list)
            ? list.EnumerateArray().ToList()
            : []))
        {
            var lines = text.Split('\n');
            foreach (var line in shown.GetProperty("lines").EnumerateArray().Select(number => number.GetInt32() - 1))
            {
                lines[line] = new Regex(@"\](.*?)->").Replace(lines[line], $"] !({shown.GetProperty("when").GetString()}) & ($1) ->", 1);
            }

            var model = PrismModel.Parse(string.Join('\n', lines));
            var check = Explainer.For(model).Property(property).Check();
            var mended = RandomPrism.Whole(model);
            var policy = new Policy(model, DecisionTree.Leaf(true));
            var left = Enumerable.Range(0, original.Count).Sum(state => policy.GoodChoices(original.ValuesOf(state)).Count);
            var stuck = Enumerable.Range(0, mended.Count).Count(state =>
                mended.Graph.ChoicesOf(state) == 0 && original.Graph.ChoicesOf(original.Find(mended.ValuesOf(state))!.Value) > 0);
            var story = $"{result.Words.OfPrevention(prevention)}\n{text}";
            Assert.That(check.Optimum.Lower <= prevention.Optimum.Upper * (1 + 1e-9)
                && prevention.Optimum.Lower <= check.Optimum.Upper * (1 + 1e-9), story);
            Assert.That((prevention.Holds, prevention.Deadlocks), Is.EqualTo((check.Holds, stuck)), story);
            Assert.That(prevention.Forbids, Is.EqualTo(1 - ((double)left / original.Graph.ChoiceCount)).Within(1e-12).And.Positive, story);
            Assert.That(prevention.Conditions, Has.Count.AtMost(3));
        }

        Assert.That(result.Preventions.Select(prevention => prevention.Holds == true), Is.Ordered.Descending);
    }

    private sealed record Ledger(ImmutableArray<int> Balances);

    private abstract record Order;

    private sealed record Deposit(int Account) : Order;

    private sealed record Withdraw(int Account) : Order;
}
