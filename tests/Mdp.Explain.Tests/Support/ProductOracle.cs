namespace Mdp.Explain.Tests;

/// <summary>Watches a run, by hand. Its memory is <see cref="Won"/>, <see cref="Lost"/>, or a number that is still open.</summary>
/// <param name="Read">The memory after a state, from that before it.</param>
/// <param name="IsWonByWaiting">Whether a run that stays open for ever wins.</param>
internal sealed record Watcher(Func<int, int, int> Read, bool IsWonByWaiting = false)
{
    public const int Won = -1;
    public const int Lost = -2;

    /// <summary>The memory after a step, from the memory and what the step earns.</summary>
    public Func<int, int, int> Step { get; init; } = (memory, _) => memory;
}

/// <summary>
/// Exact values of the objectives that need memory or have no target. It shares no code with the library: a product is built from a
/// <see cref="Watcher"/>, and every strategy without further memory is tried. A state with no choice stays, and earns its own reward.
/// </summary>
/// <param name="mdp">The model.</param>
/// <param name="maximise">The direction.</param>
/// <param name="tree">If given, its value takes the place of the optimum.</param>
internal sealed class ProductOracle(SmallMdp mdp, bool maximise, DecisionTree? tree = null)
{
    /// <summary>What is taken off each state's reward, to make some negative.</summary>
    public int Lowering { get; init; }

    public int Start { get; init; }

    public static int OwnReward(int state) => state % 3 == 1 ? 2 : 0;

    public Rational Probability(Watcher watcher)
    {
        var nodes = new List<(int State, int Memory)> { (Start, watcher.Read(0, Start)) };
        var rows = new List<Move[]>();
        for (var at = 0; at < nodes.Count; at++)
        {
            var (state, memory) = nodes[at];
            rows.Add(memory < 0 ? [] : [.. Moves(state, memory).Select(move => move with
            {
                Branches = [.. move.Branches.Select(branch =>
                    (NumberOf((branch.To, watcher.Read(watcher.Step(memory, (int)move.Reward.ToDouble()), branch.To))), branch.Chance))],
            })]);
        }

        var decisive = watcher.IsWonByWaiting ? Watcher.Lost : Watcher.Won;
        return Best(rows, chain => Sum(chain, node => nodes[node].Memory == decisive ? 1 : 0, 1) is var reach && watcher.IsWonByWaiting
            ? 1 - reach
            : reach);

        int NumberOf((int, int) node)
        {
            nodes.AddRange(nodes.Contains(node) ? [] : [node]);
            return nodes.IndexOf(node);
        }
    }

    public Rational Discounted(Rational discount) => Best(AllMoves(), chain => Sum(chain, state => chain[state]!.Reward, discount));

    public Rational Total() => Best(AllMoves(), chain =>
        Reach(chain, 0).Any(state => chain[state]!.Reward != 0 && Reach(chain, state).All(other => Reach(chain, other).Contains(state)))
            ? Rational.Infinity
            : Sum(chain, state => chain[state]!.Reward, 1));

    public Rational AfterSteps(int steps, bool isCumulative)
    {
        var values = mdp.States.Select((_, state) => (Rational)(isCumulative ? 0 : OwnReward(state) - Lowering)).ToArray();
        for (var step = steps - 1; step >= 0; step--)
        {
            values = [.. values.Select((_, state) => Pick(Moves(state, step).Select(move =>
                move.Branches.Aggregate(isCumulative ? move.Reward : 0, (sum, branch) => sum + (branch.Chance * values[branch.To])))))];
        }

        return values[Start];
    }

    private static HashSet<int> Reach(Move?[] chain, int from)
    {
        var reached = new HashSet<int> { from };
        Array.ForEach(chain, _ => reached.UnionWith([.. reached.SelectMany(node => chain[node]?.Branches ?? []).Select(branch => branch.To)]));
        return reached;
    }

    /// <summary>The expected discounted sum from node 0, by Gaussian elimination on the nodes from which anything is earned.</summary>
    private static Rational Sum(Move?[] chain, Func<int, Rational> earned, Rational discount)
    {
        var live = Reach(chain, 0).Where(node => Reach(chain, node).Any(other => earned(other) != 0)).Order().ToList();
        var rows = live.ConvertAll(node => (Rational[])[.. live.Select(other => (chain[node]?.Branches ?? []).Where(branch => branch.To == other)
            .Aggregate((Rational)(node == other ? 1 : 0), (sum, branch) => sum - (discount * branch.Chance))), earned(node)]);
        for (var pivot = 0; pivot < live.Count; pivot++)
        {
            foreach (var row in Enumerable.Range(0, live.Count).Where(row => row != pivot && rows[row][pivot] != 0))
            {
                var factor = rows[row][pivot] / rows[pivot][pivot];
                rows[row] = [.. rows[row].Zip(rows[pivot], (own, other) => own - (factor * other))];
            }
        }

        return live.Count == 0 ? 0 : rows[0][^1] / rows[0][0];
    }

    private static bool IsGood(DecisionTree node, int state, int memory, int index) => node.IsLeaf ? node.IsGood : IsGood(node.Test switch
    {
        VariableTest test => test.Variable switch { "x" => state % 3, "y" => state / 3, _ => memory } <= test.AtMost,
        var test => ((ActionTest)test).Action == $"a{index}",
    } ? node.Yes : node.No, state, memory, index);

    private Rational Pick(IEnumerable<Rational> values) => maximise ? values.Max() : values.Min();

    private Rational Best(List<Move[]> rows, Func<Move?[], Rational> valueOf) =>
        Pick(rows.Aggregate((IEnumerable<Move?[]>)[[]],
            (chains, moves) => chains.SelectMany(_ => moves.DefaultIfEmpty(), (chain, move) => (Move?[])[.. chain, move]))
            .Select(valueOf));

    private List<Move[]> AllMoves() => [.. mdp.States.Select((_, state) => Moves(state, 0))];

    /// <summary>A state's choices. Under a tree, they are the one mixture that it plays.</summary>
    private Move[] Moves(int state, int memory)
    {
        var own = OwnReward(state) - Lowering;
        Move[] all = mdp.States[state].Length == 0 ? [new(own, [(state, 1)])] : [.. mdp.States[state].Select(choice => new Move(own + choice.Reward,
            [.. choice.Branches.Select(branch => (branch.Target, new Rational(branch.Weight, choice.Branches.Sum(other => other.Weight))))]))];
        if (tree is null)
        {
            return all;
        }

        var played = all.Where((_, index) => IsGood(tree, state, memory, index)).ToArray() is [_, ..] good ? good : all;
        return [new(played.Aggregate((Rational)0, (sum, move) => sum + move.Reward) / played.Length,
            [.. played.SelectMany(move => move.Branches).Select(branch => (branch.To, branch.Chance / played.Length))])];
    }

    private sealed record Move(Rational Reward, (int To, Rational Chance)[] Branches);
}
