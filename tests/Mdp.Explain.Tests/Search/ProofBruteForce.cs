namespace Mdp.Explain.Tests;

/// <summary>Every way in which a tree can judge some rows, each with a smallest tree that does. It shares no code with the proof.</summary>
internal static class ProofBruteForce
{
    /// <param name="states">Each state's variables.</param>
    /// <param name="names">The variables' names.</param>
    /// <param name="isController">
    /// If so, a leaf that takes an action stands as a test of that action, which plays the same and is not counted.
    /// </param>
    /// <param name="mostNodes">The largest size.</param>
    public static List<(int Nodes, DecisionTree Tree)> Trees(IReadOnlyList<int[]> states, string[] names, bool isController, int mostNodes)
    {
        var rows = states.SelectMany(_ => Enumerable.Range(0, 3), (state, index) => (State: state, Index: index)).ToList();
        var ofState = names.SelectMany((name, column) => states.Select(state => state[column]).Distinct().Order().SkipLast(1)
            .Select(most => Test(new VariableTest(name, most), rows.Select(row => row.State[column] <= most)))).ToList();
        var ofChoice = Enumerable.Range(0, 3).Select(index => Test(new ActionTest($"a{index}"), rows.Select(row => row.Index == index))).ToList();

        var (good, bad) = (new Judge(DecisionTree.Leaf(true), new('1', rows.Count)), new Judge(DecisionTree.Leaf(false), new('0', rows.Count)));
        List<List<Judge>> byTests = [isController ? [good, .. ofChoice.Select(test => Join(test, good, bad))] : [good, bad]];
        var seen = byTests[0].Select(judge => judge.Verdicts).ToHashSet();
        for (var tests = 1; tests <= mostNodes / 2; tests++)
        {
            var larger = from inYes in Enumerable.Range(0, tests)
                         from test in isController ? ofState : ofState.Concat(ofChoice)
                         from yes in byTests[inYes]
                         from no in byTests[tests - 1 - inYes]
                         select Join(test, yes, no);
            byTests.Add([.. larger.Where(judge => seen.Add(judge.Verdicts))]);
        }

        return [.. byTests.SelectMany((judges, tests) => judges.Select(judge => (Nodes: (2 * tests) + 1, Judge: judge)))
            .DistinctBy(item => string.Concat(item.Judge.Verdicts.Chunk(3).Select(own => own.Contains('1') ? new string(own) : "111")))
            .Select(item => (item.Nodes, item.Judge.Tree))];
    }

    /// <summary>A controller as a tree of good and bad leaves.</summary>
    public static DecisionTree Plain(DecisionTree tree) => tree switch
    {
        { IsLeaf: false } => DecisionTree.Split(tree.Test, Plain(tree.Yes), Plain(tree.No)),
        { Takes: { } test } => DecisionTree.Split(test, DecisionTree.Leaf(true), DecisionTree.Leaf(false)),
        _ => DecisionTree.Leaf(tree.IsGood),
    };

    private static Answered Test(TreeTest test, IEnumerable<bool> holds) => new(test, [.. holds]);

    private static Judge Join(Answered test, Judge yes, Judge no) => new(DecisionTree.Split(test.Test, yes.Tree, no.Tree),
        string.Create(test.Holds.Length, 0, (verdicts, _) =>
        {
            for (var row = 0; row < verdicts.Length; row++)
            {
                verdicts[row] = (test.Holds[row] ? yes : no).Verdicts[row];
            }
        }));

    private sealed record Answered(TreeTest Test, bool[] Holds);

    private sealed record Judge(DecisionTree Tree, string Verdicts);
}
