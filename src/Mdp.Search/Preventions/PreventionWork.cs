using Mdp.Core;

namespace Mdp.Search;

/// <summary>How much of <see cref="Work"/>'s units a search for preventions gets. The aim is at most the time that the explanation took.</summary>
internal static class PreventionWork
{
    /// <summary>A small model gets a fraction of a second, whatever its explanation took.</summary>
    private const long Least = 60_000_000;
    private const long Most = 400_000_000;
    private const long ForBranch = 300;

    /// <summary>
    /// For proposing. A space with a frontier gets less for each branch: its explanation was cheap for its size, and certifying on it
    /// costs as much again in exploring.
    /// </summary>
    public static long Allowance(StateSpace space) =>
        Math.Min(Least + (space.Graph.BranchCount * (space.IsComplete ? ForBranch : ForBranch / 3)), Most);
}
