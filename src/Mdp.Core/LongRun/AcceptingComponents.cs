namespace Mdp.Core;

/// <summary>
/// Finds the end components in which uniform play is accepted and fair. It removes the states that no such run can visit infinitely often,
/// and splits the rest again, as in the generic emptiness check of Baier et al. (ATVA 2019).
/// </summary>
/// <param name="graph">The graph.</param>
/// <param name="marksOf">The marks of a state.</param>
/// <param name="parties">Who must get to move; null without fairness.</param>
/// <param name="budget">The limits.</param>
internal sealed class AcceptingComponents(SparseMdp graph, Func<int, ulong> marksOf, Parties? parties, Budget budget)
{
    /// <summary>
    /// Every accepting end component inside the given ones lies within one of the result's. These may overlap. Null if the budget ran out.
    /// </summary>
    public List<EndComponent>? Within(IEnumerable<EndComponent> components, Acceptance condition)
    {
        var accepting = new List<EndComponent>();
        var open = new Queue<Candidate>(components.Select(component => new Candidate(component, condition)));
        while (open.TryDequeue(out var candidate))
        {
            if (Narrow(candidate) is { } narrower)
            {
                narrower.ForEach(open.Enqueue);
            }
            else
            {
                accepting.Add(candidate.Component);
            }

            if (budget.IsSpent)
            {
                return null;
            }
        }

        return accepting;
    }

    /// <summary>Where to look instead; null if the component is accepting as a whole.</summary>
    private List<Candidate>? Narrow(Candidate candidate)
    {
        var component = candidate.Component;
        var marks = component.States.Aggregate(0UL, (all, state) => all | marksOf(state));
        var condition = candidate.Condition.Given(new KnownMarks(Finite: ~marks));
        if (condition == Acceptance.False)
        {
            return [];
        }

        if (parties?.Starved(component) is { Count: > 0 } starved)
        {
            return Without(state => parties.AbleIn(state).Any(starved.Contains));
        }

        if (condition.Accepts(marks))
        {
            return null;
        }

        if (condition.Forbidden() is not 0 and var forbidden)
        {
            return Without(state => (marksOf(state) & forbidden) != 0);
        }

        if (condition.Alternatives().ToList() is { Count: > 1 } alternatives)
        {
            return alternatives.ConvertAll(alternative => new Candidate(component, alternative));
        }

        // Only avoiding a mark can help now. A run either avoids the first of these in the end, or it does not.
        var avoidable = condition.MarksWanted(infinitelyOften: false);
        var mark = avoidable & ~(avoidable - 1);
        return [.. Without(state => (marksOf(state) & mark) != 0), new Candidate(component, condition.Given(new KnownMarks(Infinite: mark)))];

        List<Candidate> Without(Func<int, bool> isRemoved) =>
            component.Split(graph, budget, (state, _) => !isRemoved(state))?.ConvertAll(part => new Candidate(part, condition)) ?? [];
    }

    private sealed record Candidate(EndComponent Component, Acceptance Condition);
}
