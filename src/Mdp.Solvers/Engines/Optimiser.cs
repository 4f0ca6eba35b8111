using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>The engines, each from a model to bounds on the optimum.</summary>
internal sealed class Optimiser(IModel model, Objective objective, Accuracy accuracy, int seed, Budget budget)
{
    private const int SmallModel = 25_000;
    private const long EvenWork = 250_000;
    private const double Closing = 0.05;
    private const int ModestStates = 3_000_000;
    private const int ModestBranches = 15_000_000;

    /// <summary>Whether a strategy will be taken from the solution. If not, a step bound needs no step counter in the states.</summary>
    public bool NeedsStrategy { get; init; }

    private Objective Explored => NeedsStrategy ? objective : objective.WithoutSteps();

    /// <summary>Explores every reachable state, then solves.</summary>
    public Solution ValueIteration()
    {
        var space = new StateSpace(model, Explored, budget, passesEndStates: Explored.Steps is null);
        new BreadthFirstExplorer(space, budget).Run();
        return Solve(space);
    }

    /// <summary>Solves the whole model, but for what lies past its end states. Null if exploring that takes more than about a second.</summary>
    public Solution? WholeIfModest()
    {
        var space = new StateSpace(model, Explored, budget);
        var explorer = new BreadthFirstExplorer(space, budget);
        for (var turn = SmallModel; !space.IsComplete; turn += turn / 4)
        {
            if (space.Count > ModestStates || space.Graph.BranchCount > ModestBranches || space.Limit != StopReason.Done || budget.IsSpent)
            {
                return null;
            }

            explorer.Run(turn);
        }

        return Solve(space);
    }

    public Solution Brtdp() => objective.Reward is null
        ? Finish(NewBrtdp())
        : throw new UnsupportedInputException("the engine brtdp does not support a reward objective; use vi or auto");

    /// <summary>
    /// A small model is simply built. On a larger one the two engines take turns, by counted work, and the first to finish wins:
    /// with even shares at first, and then a fifth for BRTDP, or three quarters once its bounds are closing. If the whole model does not fit, BRTDP
    /// goes on alone.
    /// </summary>
    public Solution Automatic()
    {
        var space = new StateSpace(model, Explored, budget, passesEndStates: Explored.Steps is null);
        new BreadthFirstExplorer(space, budget).Run(SmallModel);
        if (space.IsComplete || budget.IsSpent)
        {
            return Solve(space);
        }

        space = new StateSpace(model, Explored, budget);
        var explorer = new BreadthFirstExplorer(space, budget);
        if (objective.Reward is not null)
        {
            explorer.Run();
            return Solve(space);
        }

        var brtdp = NewBrtdp();
        for (long turn = 4 * SmallModel; ; turn += turn / 2)
        {
            explorer.Run((int)Math.Min(turn, int.MaxValue));
            if (space.IsComplete)
            {
                return Solve(space);
            }

            if (budget.IsSpent)
            {
                return Narrower(Solve(space), brtdp.Solution);
            }

            if (space.Limit != StopReason.Done)
            {
                (space, explorer) = (null, null);
                return Finish(brtdp);
            }

            // Building the whole model is sure to cost this much, since every stored state has to be explored.
            var work = (long)((double)space.ExplorationWork * space.Count / space.ExploredCount);
            while (brtdp.Work < (brtdp.Solution.Value.RelativeWidth < Closing ? 3 * work : Math.Min(work, EvenWork + (work / 4))))
            {
                if (brtdp.Advance())
                {
                    if (brtdp.Solution.Space.Limit == StopReason.Done)
                    {
                        return brtdp.Solution;
                    }

                    explorer.Run();
                    return Narrower(Solve(space), brtdp.Solution);
                }
            }
        }
    }

    private static Solution Narrower(Solution a, Solution b) => a.Value.Width <= b.Value.Width ? a : b;

    private static Solution Finish(Brtdp brtdp)
    {
        while (!brtdp.Advance())
        {
        }

        return brtdp.Solution;
    }

    private Brtdp NewBrtdp() => new(new StateSpace(model, objective, budget), accuracy, seed, budget);

    private Solution Solve(StateSpace space)
    {
        budget.Observer?.Invoke(space.Count, objective.Goal.Unknown);
        if (!NeedsStrategy)
        {
            space.KeepOnlyGraph();
        }

        if (objective.Steps is { } steps && !NeedsStrategy)
        {
            var (value, isClosed) = StepBoundedSolver.Solve(space.Graph, objective.Goal, steps, budget);
            return new Solution(space, [value], isClosed);
        }

        return Solution.Of(space, accuracy, budget);
    }
}
