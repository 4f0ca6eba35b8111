namespace Mdp.Core;

/// <summary>One step of a run, by the numbers of a state space.</summary>
internal readonly record struct StoredStep(int From, int Choice, int To);

/// <summary>A run with the fewest steps from any initial state to one stored state. It has no costs to weigh, so it needs no queue by cost.</summary>
/// <param name="Steps">Its steps.</param>
/// <param name="IsShortest">Whether no run is shorter. That is not known if a state nearer to the start is unexplored.</param>
internal sealed record RunToState(IReadOnlyList<StoredStep> Steps, bool IsShortest)
{
    /// <summary>Searches breadth first. Null if no explored choice leads there.</summary>
    /// <param name="space">The space.</param>
    /// <param name="goal">The state.</param>
    /// <param name="explore">Explores a state on the way that is not explored yet. It gives false if it cannot.</param>
    public static RunToState? Find(StateSpace space, int goal, Func<int, bool> explore)
    {
        var graph = space.Graph;
        var arrivals = new StoredStep?[space.Count];
        var level = Enumerable.Range(0, space.Roots).ToList();
        var isShortest = true;
        while (!IsReached(goal) && level.Count > 0)
        {
            var next = new List<int>();
            var sawAll = true;
            foreach (var state in level.TakeWhile(_ => !IsReached(goal)))
            {
                sawAll &= graph.Status[state] != StateStatus.Unexplored || explore(state);
                Follow(state, next);
            }

            // What was missed on the last level could only have given another run of the same length.
            isShortest &= sawAll || IsReached(goal);
            level = next;
        }

        var steps = new List<StoredStep>();
        for (var state = goal; arrivals[state] is { } step; state = step.From)
        {
            steps.Add(step);
        }

        steps.Reverse();
        return IsReached(goal) ? new RunToState(steps, isShortest) : null;

        bool IsReached(int state) => state < space.Roots || arrivals[state] is not null;

        void Follow(int state, List<int> reached)
        {
            Arrays.Grow(ref arrivals, space.Count);
            for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
            {
                foreach (var target in graph.TargetsOf(choice))
                {
                    if (!IsReached(target))
                    {
                        arrivals[target] = new StoredStep(state, choice, target);
                        reached.Add(target);
                    }
                }
            }
        }
    }
}
