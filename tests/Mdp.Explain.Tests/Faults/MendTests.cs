using System.Text.Json;
using System.Text.RegularExpressions;
using FsCheck.Fluent;
using Mdp.Reports;
using Mdp.Search;

namespace Mdp.Explain.Tests;

/// <summary>Mends of models in files. Each is typed into the source and checked afresh.</summary>
public class MendTests
{
    private const string Doors = """
        mdp
        module doors
          a : bool; b : bool;
          [open_a]  !a -> (a'=true);   // the outer one
          [close_a] a -> (a'=false);
          [open_b]  !b | false -> (b'=true);
          [close_b] b -> (b'=false);
        endmodule
        """;

    private const string BothOpen = "P<=0 [ F a & b ]";

    private const string Sender = """
        mdp
        const int TRIES = 2;
        const double LOSS = 0.5;
        module sender
          used : [0..TRIES]; sent : bool;
          [send] !sent & used<TRIES -> 1-LOSS:(sent'=true) + LOSS:(used'=used+1);
        endmodule
        """;

    private const string GivesUp = "P<=0.01 [ F used=TRIES ]";

    private static IEnumerable<TestCaseData> Rows => Cases(Corpus.Table("mends.tsv")
        .Select(row => new object[] { row.Model, row.Property, row.Cells["options"], row.Cells["still"] }));

    private static IEnumerable<TestCaseData> Bugs =>
        Cases(Corpus.Table("bugs.tsv").Select(row => new object[] { row.Model, row.Property, row.Cells["line"] }));

    [TestCaseSource(nameof(Rows))]
    public void The_first_mend_of_a_planted_bug_loses_nothing_and_keeps_what_it_was_not_told_of(string path, string property, string options,
        string still)
    {
        var text = File.ReadAllText(InCorpus(path));
        var explainer = options.Split(' ').Chunk(2).Aggregate(Quick(text, property), (own, option) => option switch
        {
            ["--environment", var names] => own.WithEnvironment(names.Split(',')),
            ["--vary", var range] when range.Split('=', ':') is [var name, var low, var high] => own.Varying(name, Number(low), Number(high)),
            _ => own,
        });
        var result = explainer.Explain();
        var typed = TypedMend.In(text, MendsOf(result)[0]);
        Assert.That(result.Mends[0].Loses, Is.Empty);
        Assert.That(result.Shortest!.Any(step => step.IsMended), Is.EqualTo(result.Mends[0].Changes[0].Kind != ChangeKind.Constant));
        foreach (var claim in still.Split("; "))
        {
            var change = result.Mends[0].Changes[0];
            Assert.That(claim.Contains('[', StringComparison.Ordinal) ? Ask(typed, claim).Check().Holds : claim == $"{change.Name}={change.Value}",
                Is.True, claim);
        }

        CheckAfresh(text, property, result);
    }

    [TestCaseSource(nameof(Bugs))]
    public void A_mend_on_the_line_of_the_bug_is_among_those_shown(string path, string property, string line)
    {
        var text = File.ReadAllText(InCorpus(path));
        var result = Quick(text, property).Explain();
        Assert.That(result.Mends[0].Loses, Is.Empty);
        Assert.That(result.Mends.SelectMany(mend => mend.Changes[0].Lines), Does.Contain(Number(line)));
        CheckAfresh(text, property, result);
    }

    [Test]
    public void Each_mend_typed_into_a_random_model_has_its_value_and_its_losses(
        [Values("P<=0 [ F \"goal\" ]", "P<=0.3 [ F<=4 \"goal\" ]",  "P>0.5 [ G !\"goal\" ]", "P<=0 [ F \"deadlock\" ]", "P<=0 [ G F \"goal\" ]",
            "filter(forall, P<=0 [ F \"goal\" ], x1=0 & h<2)")] string property)
    {
        var found = 0;
        ForAll(Gen.Choose(0, 1_000_000), 10, seed =>
        {
            var text = RandomPrism.Text(seed);
            var result = Quick(text, property).Explain();
            found += result.Mends.Count;
            CheckAfresh(text, property, result);
        });
        Assert.That(found, Is.Positive);
    }

    [Test]
    public void The_source_changes_only_where_it_must_and_keeps_its_line_ends()
    {
        using var scratch = new Scratch();
        var typed = Doors.ReplaceLineEndings("\r\n");
        var result = Explainer.For(ModelFile.Load(scratch.Write("doors.prism", typed))).Property(BothOpen).Explain();
        result.Save(scratch["mended.prism"]);
        using (Assert.EnterMultipleScope())
        {
            Assert.That(File.ReadAllText(scratch["mended.prism"]), Is.EqualTo(typed
                .Replace("!a ->", "!(b) & !a ->", StringComparison.Ordinal).Replace("!b | false", "!(a) & (!b | false)", StringComparison.Ordinal)));
            Assert.That(result.ToString(),
                Does.Contain("\n  4 - [open_a]  !a ->").And.Contain("\n  4 + [open_a]  !(b) & !a ->").And.Contain("<- mended"));
            Assert.That(result.ToJson(), Does.Contain("\"mended\": true"));
            Assert.That(() => Ask(Doors, "P<=1 [ F a ]").Explain().Save(scratch["none.prism"]), Refusal("no bound is broken"));
        }
    }

    [Test]
    public void A_mend_that_breaks_a_property_to_keep_says_so_first()
    {
        var result = Quick(Doors, BothOpen).Keeping("Pmax>=1 [ F a & (X b) ]").Explain();
        Assert.That(result.Mends[0].Loses, Is.EqualTo(["Pmax>=1 [ F a & (X b) ] does not hold."]));
        Assert.That(result.Words.Findings[0], Does.StartWith("Every mend that was found loses something."));
    }

    [Test]
    public void No_mend_forbids_the_environment_takes_all_its_effect_or_blinds_the_property() =>
        Assert.That(Quick(Doors, BothOpen).WithEnvironment("open_a", "open_b").Explain().Mends, Is.Empty);

    [TestCase("TRIES", 1, 100, 7)]
    [TestCase("TRIES", 9, 100, 9)]
    [TestCase("LOSS", 0, 1, 0.09999)]
    public void A_constant_gets_the_nearest_value_at_which_the_bound_is_proved(string name, double low, double high, double nearest)
    {
        var result = Quick(Sender, GivesUp).Varying(name, low, high).Explain();
        Assert.That(result.Mends[0].Changes.Select(change => (change.Name, change.Value)), Is.EqualTo([(name, nearest)]));
        CheckAfresh(Sender, GivesUp, result);
    }

    [Test]
    public void Two_constants_change_together_where_neither_is_enough()
    {
        var result = Quick(Sender, GivesUp).WithEnvironment("send").Varying("TRIES", 1, 4).Varying("LOSS", 0.2, 0.5).Explain();
        Assert.That(result.Mends[0].Changes.Select(change => change.Name), Is.EquivalentTo(["TRIES", "LOSS"]));
        CheckAfresh(Sender, GivesUp, result);
    }

    [Test]
    public void A_constant_changes_together_with_a_guard()
    {
        var text =
            Sender.Replace("endmodule", "  [ping] sent -> (used'=min(used+1,TRIES));\n  [rest] sent -> true;\nendmodule", StringComparison.Ordinal);
        var result = Quick(text, GivesUp).WithEnvironment("send").Varying("TRIES", 1, 12).Explain();
        Assert.That(result.Mends[0].Changes.Select(change => change.Kind), Is.EqualTo([ChangeKind.Constant, ChangeKind.Guard]));
        CheckAfresh(text, GivesUp, result);
    }

    [Test]
    public void An_open_constant_is_closed_in_the_mended_source()
    {
        var model = PrismModel.Parse(Sender.Replace("TRIES = 2", "TRIES", StringComparison.Ordinal), ("TRIES", 2));
        Assert.That(Explainer.For(model).Property(GivesUp).Varying("TRIES", 1, 9).Explain().Mends[0].Source, Does.Contain("const int TRIES = 7;"));
    }

    [Test]
    public void What_cannot_vary_or_be_kept_is_refused()
    {
        var explainer = Ask(Sender, GivesUp);
        using (Assert.EnterMultipleScope())
        {
            Assert.That(() => explainer.Varying("TRYES", 1, 2), Refusal("no constant 'TRYES'").And.Message.Contains("TRIES"));
            Assert.That(() => explainer.Varying("TRIES", 3, 2), Refusal("is empty"));
            Assert.That(() => explainer.Varying("TRIES", 1, 2.5), Refusal("whole ends"));
            Assert.That(() => explainer.Keeping("Pmax=? [ F sent ]"), Refusal("has no bound"));
            Assert.That(() => explainer.Property(Objective.Eventually(_ => true).AtMost(0)).Varying("TRIES", 1, 2).Explain(),
                Throws.InvalidOperationException);
        }
    }

    [Test]
    public void Several_initial_states_are_mended_together()
    {
        var text = Doors + "\ninit !a | !b endinit";
        var result = Quick(text, BothOpen).Explain();
        Assert.That(result.Mends[0].Changes.Select(change => change.When), Is.EqualTo(["b", "a"]));
        CheckAfresh(text, BothOpen, result);
    }

    [Test]
    public void Under_a_strategy_from_a_file_a_forbidden_choice_gives_way_to_the_others()
    {
        using var scratch = new Scratch();
        var model = PrismModel.Parse(Doors);
        var strategy = model.LoadStrategy(scratch.Write("strategy.txt", "(false,false)=open_a\n(true,false)=open_b\n(false,true)=close_b\n"));
        var mend = Explainer.For(model).Property(BothOpen).WithStrategy(strategy).Explain().Mends[0];
        Assert.That((mend.Changes.Single().Lines[0], mend.Changes[0].When, mend.Loses.Count), Is.EqualTo((6, "a", 0)));
    }

    [Test]
    public void A_mend_under_fairness_is_certified_under_it()
    {
        const string Text =
            "mdp module m\n s : [0..2];\n[go] s=0 -> (s'=1);\n[back] s=1 -> (s'=0);\n[done] s=1 -> (s'=2);\n[undo] s=2 -> (s'=0);\nendmodule";
        const string Settles = "P>=1 [ F G s=2 ]";
        var result = Quick(Text, Settles).WithFairness(Fairness.States).Explain();
        var typed = Ask(TypedMend.In(Text, MendsOf(result)[0]), Settles);
        Assert.That((typed.WithFairness(Fairness.States).Check().Holds, typed.Check().Holds), Is.EqualTo((true, false)));
    }

    [Test]
    public void A_long_run_average_is_mended()
    {
        const string Text = "mdp module m\n n : [0..3];\n[fill] n<3 -> (n'=n+1);\n[drain] n>0 -> (n'=n-1);\nendmodule rewards true : n; endrewards";
        var result = Quick(Text, "R<=1.6 [ S ]").Explain();
        Assert.That(result.Mends[0].Loses, Is.Empty);
        CheckAfresh(Text, "R<=1.6 [ S ]", result);
    }

    private static double Number(string text) => double.Parse(text, System.Globalization.CultureInfo.InvariantCulture);

    private static Explainer Quick(string text, string property) => Ask(text, property).WithMaxNodes(1).WithImportance(new() { Runs = 10 });

    private static List<JsonElement> MendsOf(Explanation result) =>
        JsonDocument.Parse(result.ToJson()).RootElement.TryGetProperty("mends", out var list) ? [.. list.EnumerateArray()] : [];

    private static void CheckAfresh(string text, string property, Explanation result)
    {
        foreach (var (mend, shown) in result.Mends.Zip(MendsOf(result)))
        {
            var story = $"{result.Words.OfMend(mend)}\n{text}";
            var typed = PrismModel.Parse(TypedMend.In(text, shown));
            var check = Explainer.For(typed).Property(property).Check();
            Assert.That(check.Holds, Is.True, story);
            Assert.That(check.Optimum.Lower <= mend.Optimum.Upper + 1e-9 && mend.Optimum.Lower <= check.Optimum.Upper + 1e-9, story);
            Assert.That(Explainer.For(mend.Model).Property(property).Check().Holds, Is.True, story);
            Assert.That(mend.Changes, Has.Count.InRange(1, 4));
            if (mend.Changes.All(change => change.Kind != ChangeKind.Constant))
            {
                Assert.That(mend.Loses.Count == 0 || Loses(PrismModel.Parse(text), typed, property)
                    || !property.StartsWith("P<=0 [ F", StringComparison.Ordinal), story);
                Assert.That(mend.Loses.Count > 0 || !Loses(PrismModel.Parse(text), typed, property), story);
            }
        }

        Assert.That(result.Mends.Select(mend => mend.Loses.Count == 0), Is.Ordered.Descending);
    }

    /// <summary>By the definition: a new deadlock, or a command or label that runs reached before the fault and no longer do.</summary>
    private static bool Loses(ModelFile original, ModelFile mended, string property)
    {
        var fault = Regex.Match(property, @"(P<=[\d.]+ \[ F(<=\d+)? |\[ G !)(?<fault>.*?) \]").Groups["fault"].Value;
        var before = Solvers.Solver.ValueIteration(original, original.Property($"Pmax=? [ F {(fault.Length > 0 ? fault : "false")} ]")).Space;
        var after = RandomPrism.Whole(mended);
        var choices = new Policy(original, DecisionTree.Leaf(true));
        return !AbilitiesIn(before).IsSubsetOf(AbilitiesIn(after))
            || Enumerable.Range(0, after.Count).Any(state => after.Graph.ChoicesOf(state) == 0
                && choices.GoodChoices(after.ValuesOf(state)).Count > 0);
    }

    private static HashSet<string> AbilitiesIn(StateSpace space)
    {
        var source = (IEditableSource)space.Model;
        var labels = source.StateLabels.ToDictionary(label => label, source.Compile);
        var graph = space.Graph;
        var found = new HashSet<string>();
        List<int> reached = graph.Status[0] == StateStatus.Open ? [0] : [];
        var known = reached.ToHashSet();
        for (var next = 0; next < reached.Count; next++)
        {
            var state = reached[next];
            found.UnionWith(labels.Keys.Where(label => labels[label](space.ValuesOf(state))));
            for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
            {
                var harmless = graph.TargetsOf(choice).ToArray().Where(target => graph.Status[target] == StateStatus.Open).ToList();
                found.UnionWith(harmless.Take(1).SelectMany(_ => space.Kinds[space.KindOf(choice)].Commands).Select(own =>
                    $"{own.Module} {own.Number}"));
                reached.AddRange(harmless.Where(known.Add));
            }
        }

        return found;
    }
}
