namespace Mdp.Explain.Tests;

/// <summary>Values by brute force and Gaussian elimination in exact arithmetic. It shares no code with the solvers.</summary>
internal sealed class Oracle(SmallMdp mdp, Question question)
{
    private readonly int count = mdp.States.Length;

    public Rational Optimum()
    {
        if (question.Steps is { } steps)
        {
            return Bounded(steps, (state, _, worth) => Best(mdp.States[state].Select(worth)));
        }

        IEnumerable<int[]> strategies = [[]];
        foreach (var choices in mdp.States)
        {
            strategies = strategies.SelectMany(picked => Enumerable.Range(0, Math.Max(1, choices.Length)).Select(pick => (int[])[.. picked, pick]))
                .ToList();
        }

        return Best(strategies.Select(picked => Unbounded(state => [mdp.States[state][picked[state]]])));
    }

    public Rational ValueOf(DecisionTree tree) => question.Steps is { } steps
        ? Bounded(steps, (state, step, worth) => Mean(Played(tree, state, step).Select(worth)))
        : Unbounded(state => Played(tree, state, 0));

    private static Rational Mean(IEnumerable<Rational> values) => values.Aggregate((a, b) => a + b) / values.Count();

    private static Rational Chance(SmallChoice choice, int target) =>
        new(choice.Branches.Where(branch => branch.Target == target).Sum(branch => branch.Weight), choice.Branches.Sum(branch => branch.Weight));

    private static bool LeafAllows(DecisionTree leaf, int index) => leaf.Takes switch
    {
        null => leaf.IsGood,
        ActionTest test => test.Action == $"a{index}",
        _ => throw new NotSupportedException(leaf.Takes.ToString()),
    };

    private static bool IsGood(DecisionTree tree, int state, int step, int index) => tree.IsLeaf ? LeafAllows(tree, index) : IsGood(tree.Test switch
    {
        VariableTest test => (test.Variable == "x" ? state % 3 : test.Variable == "y" ? state / 3 : step) <= test.AtMost,
        ActionTest test => test.Action == $"a{index}",
        _ => throw new NotSupportedException(tree.Test.ToString()),
    } ? tree.Yes : tree.No, state, step, index);

    private SmallChoice[] Played(DecisionTree tree, int state, int step) =>
        mdp.States[state].Where((_, index) => IsGood(tree, state, step, index)).ToArray() is [_, ..] good ? good : mdp.States[state];

    private Rational Best(IEnumerable<Rational> values) => question.Maximise ? values.Max() : values.Min();

    private bool Stops(int state) => state == mdp.Target || mdp.States[state].Length == 0 || (question.Path == 'U' && state == mdp.Target - 1);

    private Rational Bounded(int steps, Func<int, int, Func<SmallChoice, Rational>, Rational> decide)
    {
        var values = Enumerable.Range(0, count).Select(state => (Rational)(state == mdp.Target == (question.Path != 'G') ? 1 : 0)).ToArray();
        for (var step = steps - 1; step >= 0; step--)
        {
            values = [.. values.Select((value, state) => Stops(state)
                ? value
                : decide(state, step, choice => values.Select((next, target) => Chance(choice, target) * next).Aggregate((a, b) => a + b)))];
        }

        return values[0];
    }

    private Rational Unbounded(Func<int, SmallChoice[]> played)
    {
        var all = Enumerable.Range(0, count).ToArray();
        var chance = Array.ConvertAll(all, state =>
            Array.ConvertAll(all, target => Stops(state) ? 0 : Mean(played(state).Select(choice => Chance(choice, target)))));
        var live = new HashSet<int> { mdp.Target };
        Array.ForEach(all, _ => live.UnionWith([.. all.Where(state => live.Any(target => chance[state][target] != 0))]));
        var reach = Solve(state => state == mdp.Target ? 1 : 0);
        return question.Path == 'G' ? 1 - reach : question.Path != 'R' ? reach
            : reach != 1 ? Rational.Infinity : Solve(state => Stops(state) ? 0 : Mean(played(state).Select(choice => (Rational)choice.Reward)));

        Rational Solve(Func<int, Rational> constant)
        {
            var rows = Array.ConvertAll(all, state =>
                (Rational[])[.. all.Select(target => (state == target ? 1 : 0) - (live.Contains(state) ? chance[state][target] : 0)),
                    live.Contains(state) ? constant(state) : 0]);
            foreach (var pivot in all)
            {
                foreach (var row in all.Where(row => row != pivot && rows[row][pivot] != 0))
                {
                    var factor = rows[row][pivot] / rows[pivot][pivot];
                    rows[row] = [.. rows[row].Zip(rows[pivot], (own, other) => own - (factor * other))];
                }
            }

            return rows[0][count] / rows[0][0];
        }
    }
}
