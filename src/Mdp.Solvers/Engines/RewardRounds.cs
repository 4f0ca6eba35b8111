using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>The engine for a reward bound whose product is large: it explores the model alone, for <see cref="RewardBoundedSolver"/>.</summary>
internal sealed class RewardRounds
{
    /// <summary>About how many branches can be visited in the time that a state of the product takes.</summary>
    private const int BranchesPerState = 400;

    private readonly Exploration space;
    private readonly BreadthFirstExplorer explorer;
    private readonly Deadline deadline;
    private readonly Budget budget;
    private bool hasGivenUp;

    private RewardRounds(Exploration space, Deadline deadline, Budget budget) =>
        (this.space, explorer, this.deadline, this.budget) = (space, new BreadthFirstExplorer(space, budget), deadline, budget);

    /// <summary>Null unless an upper bound on a reward is all that the objective remembers.</summary>
    public static RewardRounds? For(IModel model, Objective objective, Budget budget) => objective.Countable is { Reward: not null } deadline
        ? new RewardRounds(new Exploration(model, objective.CountedTo(deadline), budget), deadline, budget)
        : null;

    /// <summary>Keeps up with the exploration of the product, and solves once that has cost a good part of what the rounds will.</summary>
    public Solution? Advance(Exploration product, Accuracy accuracy)
    {
        explorer.Run(product.ExploredCount);
        var isDue = product.Limit != StopReason.Done || (deadline.Most + 1.0) * space.Graph.BranchCount / BranchesPerState <= product.Count;
        if (hasGivenUp || !isDue || !space.IsComplete)
        {
            return null;
        }

        var solver = DeadlineSolver.For(deadline, space.Graph, space.Goal, budget);
        hasGivenUp = !solver.Fits;
        return hasGivenUp ? null : new Solution(space.Freeze(keepsStates: false), solver.Solve(accuracy), solver.IsClosed);
    }
}
