namespace Mdp.Core;

/// <summary>Finds the cheapest run that ends in a given way. With the right costs that is the shortest, or the most probable.</summary>
/// <param name="space">The states.</param>
/// <param name="policy">The strategy that runs follow. If null, they may take any choice.</param>
/// <param name="costOf">What a step costs.</param>
internal sealed class RunSearch(StateSpace space, IPolicy? policy, StepCost costOf)
{
    /// <summary>In branches. Each state of an end component may begin the best loop, and trying them all takes quadratic time.</summary>
    private const long MostWorkOnLoops = 20_000_000;

    private const int StatesBetweenPolls = 4096;

    private readonly CheapestRuns runs = new(space, policy, costOf);

    /// <summary>Explores a state if it can, and says whether it is explored. By default the space does not grow.</summary>
    public Func<int, bool>? Explore { get; init; }

    /// <summary>Ends the search, with no run. By default nothing does.</summary>
    public Budget Budget { get; init; } = new();

    /// <summary>Null if the explored states have no such run.</summary>
    public FoundRun? Find(RunEnd end)
    {
        var graph = space.Graph;
        var passed = new List<Settled>();
        var isBest = true;
        Candidate? best = null;
        runs.StartAt(0);

        // Whether a near cycle lies in an end component may depend on far states, so a search for endless runs visits them all.
        for (var settled = 0; (best is null || end.IncludesEndless) && runs.TrySettle(out var state, out var cost); settled++)
        {
            if (settled % StatesBetweenPolls == 0 && Budget.IsSpent)
            {
                return null;
            }

            if (!(Explore?.Invoke(state) ?? graph.Status[state] != StateStatus.Unexplored))
            {
                isBest = false;
            }
            else if (StatusOf(state) == end.Status || (end.IncludesEndless && IsDeadlock(state)))
            {
                best ??= EndingIn(state, cost);
            }
            else if (graph.Status[state] == StateStatus.Open)
            {
                runs.Follow(state, cost);
                if (end.IncludesEndless && best is null)
                {
                    passed.Add(new Settled(state, cost));
                }
            }
        }

        isBest &= passed.Count == 0 || TryLoops(passed, end, ref best);
        return best is null ? null : best.Run with { IsBest = isBest };
    }

    /// <summary>Under fairness no run ends, and only the memories say where its formula is decided.</summary>
    private StateStatus StatusOf(int state) => space is { Objective.Fairness: not null, Goal.Payoff: AcceptanceProbability payoff }
        ? payoff.StatusAt(space.Objective.Memories, space.ValuesOf(state).AsSpan(space.Model.Variables.Count))
        : space.Graph.Status[state];

    private bool IsDeadlock(int state) => space.Graph.Status[state] == StateStatus.Open && space.Graph.ChoicesOf(state) == 0;

    private Candidate EndingIn(int state, RunCost cost)
    {
        var steps = runs.StepsTo(state, start: 0);
        return new Candidate(cost, new FoundRun(steps, LoopFrom: IsDeadlock(state) ? steps.Count : null));
    }

    /// <summary>
    /// Tries the cheapest cycle through each state that a run can stay with for ever. A cycle that chance is sure to leave does not count.
    /// False if the work ran out before all were tried.
    /// </summary>
    private bool TryLoops(List<Settled> entries, RunEnd end, ref Candidate? best)
    {
        var condition = new LoopCondition(space, end);
        if (condition.ComponentsAmong(runs, isUnderStrategy: policy is not null, Budget) is not { } components)
        {
            return false;
        }

        var cycles = new CheapestRuns(space, policy, costOf);
        var searches = components.ConvertAll(component => new LoopSearch(component, condition, cycles));
        var searchesAt = components.Zip(searches).SelectMany(pair => pair.First.States, (pair, state) => (state, search: pair.Second))
            .ToLookup(pair => pair.state, pair => pair.search);
        foreach (var entry in entries.Where(entry => searchesAt.Contains(entry.State)))
        {
            if (entry.Cost >= best?.Cost)
            {
                break;
            }

            if (cycles.Work > MostWorkOnLoops)
            {
                return false;
            }

            foreach (var search in searchesAt[entry.State])
            {
                var toBeat = best?.Cost;
                if (search.Through(entry.State, cost => !(entry.Cost + cost >= toBeat), MostWorkOnLoops) is { } loop)
                {
                    var wayIn = runs.StepsTo(entry.State, start: 0);
                    best = new Candidate(entry.Cost + loop.Cost, new FoundRun([.. wayIn, .. loop.Steps], wayIn.Count));
                }
            }
        }

        return searches.TrueForAll(search => search.IsExact);
    }

    private readonly record struct Settled(int State, RunCost Cost);

    private sealed record Candidate(RunCost Cost, FoundRun Run);
}
