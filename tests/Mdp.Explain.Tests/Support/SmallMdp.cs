using FsCheck;
using FsCheck.Fluent;

namespace Mdp.Explain.Tests;

/// <summary>A choice whose probabilities are its weights over their sum.</summary>
internal sealed record SmallChoice(int Reward, (int Target, long Weight)[] Branches);

/// <summary>
/// A random MDP, rich in end components, ties, self-loops and deadlocks. The last state is the target, and the one before it is not allowed under U.
/// </summary>
internal sealed record SmallMdp(SmallChoice[][] States)
{
    public int Target => States.Length - 1;

    public static Gen<SmallMdp> Any(bool stiff, int mostStates = 7) =>
        from count in Gen.Choose(2, mostStates)
        let weight = stiff ? Gen.Elements(1L, 1, 1, 2, 3, 1000, 1_000_000_007, 100_000_000_000_003) : Gen.Elements(1L, 1, 2, 3, 7)
        let branch = Gen.Choose(0, count - 1).Zip(weight)
        let choice = Gen.Elements(1, 1, 2, 2, 3).SelectMany(length => branch.ArrayOf(length))
            .SelectMany(branches => Gen.Elements(0, 0, 1, 5).Select(reward => new SmallChoice(reward, branches)))
        from states in Gen.Elements(0, 1, 1, 2, 2, 2, 2, 3).SelectMany(length => choice.ArrayOf(length)).ArrayOf(count)
        select new SmallMdp(states);

    /// <summary>Every state but the target has a choice, and every choice may lead to the target, which has none.</summary>
    public static Gen<SmallMdp> SurelyEnding(bool stiff, int mostStates) => Any(stiff, mostStates).Select(mdp => new SmallMdp(
    [
        .. mdp.States[..^1].Select(choices => choices.DefaultIfEmpty(new SmallChoice(0, []))
            .Select(choice => choice with { Branches = [.. choice.Branches, (mdp.Target, 1)] }).ToArray()),
        [],
    ]));

    /// <summary>The graph with rewards, in which each state keeps its number.</summary>
    public SparseMdp ToGraph()
    {
        var graph = new SparseMdp(hasRewards: true);
        graph.GrowStates(States.Length);
        foreach (var (state, choices) in States.Index())
        {
            graph.Open(state);
            foreach (var choice in choices)
            {
                var total = choice.Branches.Sum(branch => branch.Weight);
                Array.ForEach(choice.Branches, branch => graph.AddBranch(branch.Target, (double)branch.Weight / total));
                graph.EndChoice(state, choice.Reward);
            }
        }

        return graph;
    }

    public SparseModel ToModel()
    {
        var choices = States.SelectMany(own => own).ToList();
        return new SparseModel(
            Starts(States.Select(own => own.Length)),
            Starts(choices.Select(choice => choice.Branches.Length)),
            [.. choices.SelectMany(choice => choice.Branches.Select(branch => branch.Target))],
            [.. choices.SelectMany(choice => choice.Branches.Select(branch => (double)branch.Weight / choice.Branches.Sum(other => other.Weight)))],
            [new Variable("x", 0, 2), new Variable("y", 0, 2)],
            [.. States.SelectMany((_, state) => new[] { state % 3, state / 3 })],
            States.SelectMany(own => own.Select((_, index) => $"a{index}")));

        static int[] Starts(IEnumerable<int> lengths) => lengths.Aggregate(new[] { 0 }, (starts, length) => [.. starts, starts[^1] + length]);
    }

    public override string ToString() =>
        string.Join("\n", States.Select((own, state) =>
            $"{state}: " + string.Join(" | ", own.Select(choice => $"r{choice.Reward} {string.Join(' ', choice.Branches)}"))));
}

/// <summary>An objective on a <see cref="SmallMdp"/>. The path is F, G, U or R.</summary>
public sealed record Question(char Path, bool Maximise, int? Steps = null)
{
    public static IEnumerable<Question> All =>
        from path in "FGUR"
        from maximise in new[] { true, false }
        from steps in path == 'R'
            ? [null]
            : new int?[] { null, 4 }
        select new Question(path, maximise, steps);

    public override string ToString() => $"{Path}{(Maximise ? "max" : "min")}{Steps}";

    internal Objective On(SmallMdp mdp, SparseModel model)
    {
        var rows = mdp.States.SelectMany(own => own).ToList();
        var path = Path switch
        {
            'F' => model.Eventually(state => state == mdp.Target),
            'G' => model.Always(state => state != mdp.Target),
            'U' => model.Until(state => state != mdp.Target - 1, state => state == mdp.Target),
            _ => model.RewardUntil(state => state == mdp.Target, (_, row) => rows[row].Reward),
        };
        path = Maximise ? path.Max() : path.Min();
        return Steps is { } steps ? path.WithinSteps(steps) : path;
    }
}
