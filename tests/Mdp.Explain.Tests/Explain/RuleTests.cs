using System.Text.RegularExpressions;
using FsCheck.Fluent;

namespace Mdp.Explain.Tests;

public class RuleTests
{
    [Test]
    public void Playing_by_the_rules_is_playing_by_the_tree([Values] bool isExploredInPart, [Values] bool isController) =>
        ForAll(Gen.Choose(0, 1_000_000), 20, seed =>
    {
        var model = PrismModel.Parse(RandomPrism.Text(seed));
        var (source, random) = ((ISourceModel)model, new Random(seed));
        var explainer = Explainer.For(model).Property("Pmax=? [ F false ]").WithMaxNodes(1);
        var words = (isExploredInPart ? explainer.WithMaxStates(2) : explainer).Explain().Words;
        TreeTest[] ofState =
            [.. Enumerable.Range(0, 5).Select(value => new VariableTest("h", value)), new VariableTest("f", 0), new VariableTest("x1", 0),
            new VariableTest("x1", 1), new VariableTest("x2", 1), new ExpressionTest("x1<x2"),
                new ExpressionTest("\"goal\""), new ExpressionTest("f | h=1")];
        TreeTest[] ofChoice = [.. source.Actions.Select(action => new ActionTest(action)), .. source.Modules.Select(module => new ModuleTest(module)),
            .. source.Commands.Select(command =>
                new CommandTest(command.CopyOf ?? command.Module, command.Number, Copies: command.CopyOf is not null)),
            .. source.Commands.Select(command => new CommandTest(command.Module, command.Number))];
        var conditions = new Dictionary<string, StatePredicate>();
        for (var i = 0; i < 8; i++)
        {
            var tree = isController
                ? Grow(random, ofState, () => DecisionTree.Take(random.Next(5) == 0 ? null : random.GetItems(ofChoice, 1)[0]), 1 + (i % 4))
                : Grow(random, [.. ofState, .. ofChoice], () => DecisionTree.Leaf(random.Next(2) == 0), 1 + (i % 4));
            AssertAlike(model, tree, words.RulesOf(tree), (text, state, _) =>
                (conditions.GetValueOrDefault(text)
                    ?? (conditions[text] = source.Compile(Regex.Replace(text, @"^(-?\d+) < (\w+) <= ", "$1 < $2 & $2 <= "))))(state));
        }
    });

    [Test]
    public void Rules_in_csharp_play_as_the_tree_does()
    {
        var model = new RecordModel<Post, Errand>(new([], Quiz.Role.Follower, false), s => (IChoice<Post, Errand>[])
        [
            .. Enumerable.Range(0, s.Box.Length < 2 ? 2 : 0).Select(size => Choice.Of(new Drop(size), s with { Box = [.. s.Box, size] })),
            .. s.Box.Select((_, place) => Choice.Of(new Fetch(), s with { Box = [.. s.Box[..place], .. s.Box[(place + 1)..]], IsOpen = !s.IsOpen })),
            Choice.Of(new Rest(), s with { Role = (Quiz.Role)(((int)s.Role + 1) % 3) }),
        ])
        { IsThreadSafe = true };
        Dictionary<string, Func<Post, Errand, bool>> meanings = new()
        {
            ["Role is Follower"] = (s, _) => s.Role == Quiz.Role.Follower,
            ["Role is Candidate or Leader"] = (s, _) => s.Role != Quiz.Role.Follower,
            ["IsOpen"] = (s, _) => s.IsOpen,
            ["Box.Length <= 1"] = (s, _) => s.Box.Length <= 1,
            ["Box.Length > 1"] = (s, _) => s.Box.Length > 1,
            ["Box[0] == 1"] = (s, _) => s.Box is [1, ..],
            ["Box[0] != 1"] = (s, _) => s.Box is [not 1, ..],
            ["Box.Contains(Drop.Size)"] = (s, errand) => errand is Drop drop && s.Box.Contains(drop.Size),
            ["Drop.Size <= 0"] = (_, errand) => errand is Drop { Size: <= 0 },
            ["Drop.Size > 0"] = (_, errand) => errand is Drop { Size: > 0 },
        };
        TreeTest[] tests =
            [new VariableTest("Role", 0), new VariableTest("IsOpen", 0), new VariableTest("Box.Length", 1), new ExpressionTest("Box[0] == 1"),
            new ExpressionTest("Box.Contains(Drop.Size)"), new ExpressionTest("Drop.Size <= 0"),
                new ActionTest("Drop"), new ActionTest("Rest"), new CommandTest("Fetch", 2)];
        var words = Explainer.For(model).Property(model.ProbabilityOf(_ => false).Max()).Explain().Words;
        ForAll(Gen.Choose(0, 1_000_000), 200, seed =>
        {
            var random = new Random(seed);
            var tree = Grow(random, tests, () => DecisionTree.Leaf(random.Next(2) == 0), 1 + (seed % 4));
            AssertAlike(model, tree, words.RulesOf(tree), (text, state, kind) => Holds(text, model.Decode(state), model.ActionOf(kind)));
        });

        bool Holds(string text, Post s, Errand errand) =>
            text is ['!', .. var rest] ? !Holds(rest is ['(', .. var inner, ')'] ? inner : rest, s, errand) : meanings[text](s, errand);
    }

    [TestCase("bugs/cache.prism", "stale", "Put off `update` and `fill` for as long as anything else can happen.")]
    [TestCase("bugs/commit.prism", "split", "Put off `timeout2` while outcome1 = 0.")]
    [TestCase("bugs/tank.prism", "overflow", "Take `pump` whenever possible.")]
    public void A_rule_says_what_is_done(string path, string label, string rule) =>
        Assert.That(AskCorpus(path, "", $"P<=0 [ F \"{label}\" ]").WithPreventions(false).Explain().Rules, Does.Contain(rule).And.None.Contain("->"));

    private static DecisionTree Grow(Random random, TreeTest[] tests, Func<DecisionTree> leaf, int depth) => depth == 0
        ? leaf()
        : DecisionTree.Split(random.GetItems(tests, 1)[0], Grow(random, tests, leaf, random.Next(depth)), Grow(random, tests, leaf, depth - 1));

    private static void AssertAlike(IModel model, DecisionTree tree, IReadOnlyList<string> rules, Func<string, int[], ChoiceKind, bool> holds)
    {
        var (space, policy, player) = (RandomPrism.Whole(model), new Policy(model, tree), new RulePlayer(rules, holds));
        var differing = Enumerable.Range(0, space.Count).Where(state =>
            !player.Play(space.ValuesOf(state), space.KindsIn(state))
                .SequenceEqual(policy.GoodChoices(space.ValuesOf(state)).Select(choice => choice.Index)));
        Assert.That(differing.Select(state => Variable.Describe(model.Variables, space.ValuesOf(state))),
            Is.Empty, $"{tree}\n{string.Join('\n', rules)}");
    }

    private sealed record Post(int[] Box, Quiz.Role Role, bool IsOpen);

    private abstract record Errand;

    private sealed record Drop(int Size) : Errand;

    private sealed record Fetch : Errand;

    private sealed record Rest : Errand;
}
