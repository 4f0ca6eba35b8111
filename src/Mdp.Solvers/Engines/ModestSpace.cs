using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>A state space is modest if exploring it takes about a second.</summary>
internal static class ModestSpace
{
    /// <summary>A model of at most this many states is simply built, whatever the engine could save.</summary>
    public const int SmallStates = 25_000;

    public const int MaxStates = 3_000_000;
    private const int MaxBranches = 15_000_000;

    /// <summary>The whole model, but for what lies past the states where runs end. Null if that is not modest.</summary>
    public static Exploration? Explore(IModel model, Objective objective, Budget budget)
    {
        var space = new Exploration(model, objective, budget);
        var explorer = new BreadthFirstExplorer(space, budget);
        for (var states = SmallStates; !space.IsComplete; states += states / 4)
        {
            if (space.Count > MaxStates || space.Graph.BranchCount > MaxBranches || space.Limit != StopReason.Done || budget.IsSpent)
            {
                return null;
            }

            explorer.Run(states);
        }

        return space;
    }
}
