using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>The state and the query that stand behind a filter's answer, and that an explanation can therefore start from.</summary>
internal sealed class FilterWitness
{
    private readonly FilterValues values;
    private readonly Filter filter;

    /// <param name="values">The filter's states.</param>
    /// <param name="holds">Its verdict, if it has one.</param>
    public FilterWitness(FilterValues values, bool? holds)
    {
        this.values = values;
        filter = values.Filter;
        var deciding = DecidingState();
        var query = deciding is null ? null : QueryBehind(deciding.Value, holds);

        // If a condition holds in all states, or in none, no one of them is worth showing.
        var isTypical = holds == (filter.Kind == FilterKind.ForAll);
        Start = deciding is not null && (query is not null || !isTypical) ? values.ValuesOf(deciding.Value) : null;
        Focus = query is null ? AsInvariant(holds) : query.Objective.StartingIn(Start!);
    }

    /// <summary>See <see cref="Answer.Focus"/>.</summary>
    public Objective? Focus { get; }

    /// <summary>The state that attains the value or decides the claim, if one does.</summary>
    public int[]? Start { get; }

    /// <summary>What to say if there is no <see cref="Focus"/>.</summary>
    public string Obstacle => filter switch
    {
        _ when values.Parts.Any(part => !part.IsExact) =>
            "a nested bound in this property is undecided in some state, so no one objective stands behind it",
        { Accumulates: true } => $"no one state stands behind the filter {Objective.KindName(filter.Kind)}",
        _ when values.Picked.Count == 0 => "the filter speaks of no state that was found",
        _ => "no one query, such as Pmax=? [ ... ] or P>=1 [ ... ], gives this property its answer",
    } + "; check gives the answer, and a query in it can be explained alone";

    /// <summary>Among the states that break a bound, this is the one that breaks it most.</summary>
    private PickedState? DecidingState()
    {
        if (values.Picked.Count == 0 || filter.Accumulates)
        {
            return null;
        }

        var sign = filter.Kind is FilterKind.Max or FilterKind.Exists ? -1 : 1;
        return filter.PicksOneState
            ? values.First
            : values.Picked.MinBy(state => (sign * state.Value.Lower, sign * state.Value.Upper, sign * Slack(state)));
    }

    /// <summary>
    /// How far the value in a state is on the right side of the bound that decides there; infinite where a claim holds without one.
    /// </summary>
    private double Slack(PickedState state)
    {
        if (!filter.IsBoolean || ResponsibleClaim(state) is not { } claim)
        {
            return filter.IsBoolean && state.Value.Upper > 0 ? double.PositiveInfinity : 0;
        }

        var bound = claim.Objective.Bound!;
        var value = claim.Value(values.ValuesOf(state));
        return bound.IsUpper ? bound.Value - value.Lower : value.Upper - bound.Value;
    }

    private QueryValues? QueryBehind(PickedState state, bool? holds)
    {
        var query = filter.IsBoolean ? ResponsibleClaim(state) : values.OnlyQuery;
        var agrees = holds is null || StateFormula.TruthOf(state.Value) == holds;
        return query is { IsExact: true } && agrees ? query : null;
    }

    /// <summary>
    /// A bounded query that has the formula's truth in a state, and whose opposite would change that.
    /// Where the formula fails and no one query would mend it, the first of several that together would.
    /// </summary>
    private QueryValues? ResponsibleClaim(PickedState picked)
    {
        var state = values.ValuesOf(picked);
        var isFalse = picked.Value.Lower == 0;
        var agreeing = values.Parts
            .Where(part => part.Objective is { Filter: null, Bound: not null } && part.Answer.Bounds(state) == picked.Value)
            .ToList();
        return agreeing.Find(part => filter.Values.IsOneQuery || ChangesWithOpposites([part]))
            ?? (isFalse && ChangesWithOpposites(agreeing) ? agreeing.FirstOrDefault() : null);

        bool ChangesWithOpposites(List<QueryValues> flipped)
        {
            var opposite = new SolvedQuery(_ => StateFormula.BoundsOf(isFalse));
            return filter.Values.Combine([.. values.Parts.Select(part => flipped.Contains(part) ? opposite : part.Answer)])(state) != picked.Value;
        }
    }

    /// <summary>A condition without queries is explained as the claim that it always holds, from the state that breaks it if one does.</summary>
    private Objective? AsInvariant(bool? holds)
    {
        if (filter is not { Kind: FilterKind.ForAll, Values.Test: { } test } || filter.States is { Test: null })
        {
            return null;
        }

        var where = filter.States?.Test;
        var text = filter.States is null or { Text: "true" } ? filter.Values.Text : $"(({filter.States.Text}) => ({filter.Values.Text}))";
        var always = PathFormula.Now(state => where?.Invoke(state) == false || test(state), "invariant").Always();

        // A filter over the initial states speaks of no later one.
        var claim = Objective.Of(where is null ? always.AtSteps(0, 0) : always).AtLeast(1).Named($"P>=1 [ {(where is null ? "" : "G ")}{text} ]");
        claim.ReadsDeadlocks = filter.ReadsDeadlocks;
        return claim.StartingIn(holds == false ? Start! : values.Candidates.Space.ValuesOf(0));
    }
}
