using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>The engine for a reward bound whose product is large: it explores the model alone, for <see cref="RewardBoundedSolver"/>.</summary>
internal sealed class RewardRounds
{
    /// <summary>About how many branches can be visited in the time that a state of the product takes.</summary>
    private const int BranchesPerState = 400;

    private readonly Exploration space;
    private readonly BreadthFirstExplorer explorer;
    private readonly RewardCounter counter;
    private readonly Budget budget;
    private bool hasGivenUp;

    private RewardRounds(Exploration space, RewardCounter counter, Budget budget) =>
        (this.space, explorer, this.counter, this.budget) = (space, new BreadthFirstExplorer(space, budget), counter, budget);

    /// <summary>Null unless an upper bound on a reward is all that the objective remembers.</summary>
    public static RewardRounds? For(IModel model, Objective objective, Budget budget) =>
        objective is { Memories: [RewardCounter { Gathered: (0, not null) } counter], Goal.IsReward: false }
            ? new RewardRounds(new Exploration(model, objective.WithoutMemory(), budget), counter, budget)
            : null;

    /// <summary>Keeps up with the exploration of the product, and solves once that has cost a good part of what the rounds will.</summary>
    public Solution? Advance(Exploration product, Accuracy accuracy)
    {
        explorer.Run(product.ExploredCount);
        var isDue = product.Limit != StopReason.Done || (counter.Gathered.Most + 1.0) * space.Graph.BranchCount / BranchesPerState <= product.Count;
        if (hasGivenUp || !isDue || !space.IsComplete || space.IsMixed)
        {
            return null;
        }

        var solver = new RewardBoundedSolver(space, counter, budget);
        if (hasGivenUp = !solver.Fits)
        {
            return null;
        }

        var value = solver.Solve(accuracy.Precision);
        value = solver.IsClosed && !accuracy.IsMetBy(value, isClosed: true) ? value.Meet(solver.Solve(Accuracy.Finest)) : value;
        return new Solution(space.Freeze(keepsStates: false), [value], solver.IsClosed);
    }
}
