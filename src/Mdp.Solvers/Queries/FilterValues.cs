using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>A state that a filter picks, and the value of the filter's formula there.</summary>
internal readonly record struct PickedState(int Number, Interval Value);

/// <summary>The states that a filter picks, with its formula and the queries in that solved in each.</summary>
internal sealed class FilterValues
{
    public FilterValues(QuerySolver queries, Filter filter, Strategy? strategy)
    {
        Filter = filter;
        Candidates = filter.States is null ? queries.Initial : queries.Reachable;
        IsWhole = filter.States is null ? Candidates.Space.Limit == StopReason.Done : Candidates.IsComplete;
        var numbers = Pick(queries);
        RequireFittingCount(numbers.Count);
        if (numbers.Count > 0)
        {
            Parts = [.. filter.Values.Parts.Select(part => queries.Solve(part, numbers.Select(Candidates.Space.ValuesOf), strategy))];
            var read = queries.Combine(filter.Values, Parts);
            Picked = [.. numbers.Select(number => new PickedState(number, read(Candidates.Space.ValuesOf(number))))];
        }
    }

    public Filter Filter { get; }

    /// <summary>The states that were picked from.</summary>
    public ReachableStates Candidates { get; }

    public IReadOnlyList<PickedState> Picked { get; } = [];

    /// <summary>The queries in the filter's formula; none if no state was picked.</summary>
    public IReadOnlyList<QueryValues> Parts { get; } = [];

    /// <summary>False where a limit, or an undecided query, may have kept states from being picked.</summary>
    public bool IsWhole { get; private set; }

    /// <summary>The query that the formula is, if it is one and no filter.</summary>
    public QueryValues? OnlyQuery => Filter.Values.IsOneQuery && Parts is [{ Objective.Filter: null } only] ? only : null;

    /// <summary>The first picked state, in the order of the variables' values.</summary>
    public PickedState First => Picked.MinBy(ValuesOf, Comparer<int[]>.Create((a, b) => a.AsSpan().SequenceCompareTo(b)));

    public int[] ValuesOf(PickedState state) => Candidates.Space.ValuesOf(state.Number);

    public InputException SeveralStates(int count) => new(
        $"this asks for one answer, but speaks of {Numbers.Count(count)} states; say how to join theirs, as in filter(max, ...) or {{...}}{{max}}",
        Filter.Place);

    private List<int> Pick(QuerySolver queries)
    {
        var space = Candidates.Space;
        var all = Enumerable.Range(0, space.Count);
        if (Filter.States is not { } condition)
        {
            return [.. all];
        }

        if (condition is { IsHostCode: true, Test: { } test })
        {
            return [.. all.Where(state => HostCode.Ask(space, state, $"the condition '{condition.Text}'", test))];
        }

        var read = queries.Read(condition);
        var picked = new List<int>();
        foreach (var state in all)
        {
            var isPicked = StateFormula.TruthOf(read(space.ValuesOf(state)));
            IsWhole &= isPicked is not null;
            if (isPicked == true)
            {
                picked.Add(state);
            }
        }

        return picked;
    }

    private void RequireFittingCount(int count)
    {
        if (count == 0 && IsWhole && Filter.Kind is not (FilterKind.ForAll or FilterKind.Exists or FilterKind.Count or FilterKind.Sum))
        {
            var name = Objective.KindName(Filter.Kind);
            throw new InputException($"the filter {name} needs a state, but no reachable one satisfies {Filter.States?.Text}", Filter.Place);
        }

        // An expression of filters, or of the variables of the initial states, may have one value in all of them. That is checked later.
        var parts = Filter.Values.Parts;
        var mayAgree = parts.Any(part => part.Filter is not null) || (Filter.States is null && parts.Count == 0);
        if (Filter.Kind == FilterKind.Only && count > 1 && !mayAgree)
        {
            throw SeveralStates(count);
        }
    }
}
