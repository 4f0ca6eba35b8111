using Mdp.Core;

namespace Mdp.Explain;

/// <summary>The run with the fewest steps of the environment, then with the fewest steps in all, and then the likeliest.</summary>
internal static class ShortestRun
{
    /// <summary>No stop ends this search, since a fault that was found must be shown. A stop only ends the growth of the space.</summary>
    /// <param name="states">The states.</param>
    /// <param name="strategy">The strategy that the run follows, if any.</param>
    /// <param name="roles">Says which choices are the environment's.</param>
    /// <param name="end">How the run ends.</param>
    /// <param name="branches">What each of its two passes may explore.</param>
    public static FoundRun? Find(GrowingSpace states, Strategy? strategy, ChoiceRoles roles, RunEnd end, long branches)
    {
        var space = states.Space;
        var policy = strategy?.PolicyOn(space);

        // Counting the environment's steps first means visiting all that runs reach with fewer, which may be too much.
        // The plain pass leaves a run among the explored states, for the second to fall back on.
        var plain = Search(roles.WithEnvironment(_ => false));
        var usesEnvironment = plain?.Steps.Any(step => roles.Of(space, space.KindOf(step.Choice)).IsEnvironment) == true;
        return usesEnvironment ? Search(roles) : plain;

        FoundRun? Search(ChoiceRoles counted)
        {
            var costs = new List<RunCost>();
            states.Allow(branches);
            return new RunSearch(space, policy, CostOf) { Explore = states.Explore }.Find(end);

            RunCost CostOf(int kind)
            {
                for (var next = costs.Count; next <= kind; next++)
                {
                    var isStep = !space.IsStaying(next);
                    costs.Add(new RunCost(counted.Of(space, next).IsEnvironment ? 1 : 0, isStep ? 1 : 0, Surprise: 0));
                }

                return costs[kind];
            }
        }
    }
}
