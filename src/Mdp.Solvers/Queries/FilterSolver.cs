using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>Makes one answer of those in several states, and finds the state and the query behind it.</summary>
internal sealed class FilterSolver
{
    private readonly QuerySolver queries;
    private readonly Filter filter;
    private readonly StateSpace candidates;
    private readonly List<int> selected = [];
    private readonly QueryValues[] parts;
    private readonly Interval[] values;

    /// <summary>False where a limit, or an undecided query, may have kept states out of <see cref="selected"/>.</summary>
    private readonly bool isWhole;

    public FilterSolver(QuerySolver queries, Filter filter, Strategy? strategy)
    {
        (this.queries, this.filter) = (queries, filter);
        candidates = (filter.States is null ? queries.Initial : queries.Reachable).Space;
        isWhole = filter.States is null ? candidates.Limit == StopReason.Done : queries.Reachable.IsComplete;
        var picks = filter.States is null ? null : queries.Read(filter.States);
        for (var state = 0; state < candidates.Count; state++)
        {
            var isPicked = picks is null ? true : StateFormula.TruthOf(picks(candidates.ValuesOf(state)));
            isWhole &= isPicked is not null;
            if (isPicked == true)
            {
                selected.Add(state);
            }
        }

        RequireStates();
        parts = selected.Count == 0
            ? []
            : [.. filter.Values.Parts.Select(part => queries.Solve(part, selected.Select(candidates.ValuesOf), strategy))];
        var read = selected.Count == 0 ? null : filter.Values.Combine([.. parts.Select(part => part.Answer)]);
        values = [.. selected.Select(state => read!(candidates.ValuesOf(state)))];
    }

    private static Interval Anything => new(double.NegativeInfinity, double.PositiveInfinity);

    private IEnumerable<int> Places => Enumerable.Range(0, selected.Count);

    public Answer Solve()
    {
        var (value, deciding) = (Reduce(), Deciding());
        var holds = filter.IsBoolean ? StateFormula.TruthOf(value) : null;
        var focus = deciding is { } place ? FocusAt(place, holds) : null;
        var start = focus?.Start ?? (deciding is { } own && holds != (filter.Kind == FilterKind.ForAll) ? StateAt(own) : null);
        var isAnswered = filter.IsBoolean ? holds is not null : IsNarrow(value);
        var limit = queries.Limit == StopReason.Done ? StopReason.NumericLimit : queries.Limit;
        var shown = filter.IsBoolean && filter.Values.IsOneQuery && parts is [{ Objective.Filter: null } only] ? Extreme(only) : value;
        return new Answer(shown, holds, queries.States, isAnswered ? StopReason.Done : limit)
        {
            Filter = filter,
            Selected = selected.Count,
            Focus = focus is null ? Invariant(start, holds) : focus.Query.StartingIn(focus.Start),
            Approach = start is null ? [] : (filter.States is null ? queries.Initial : queries.Reachable).RunTo(start),
            Obstacle = Obstacle(),
        };
    }

    private int[] StateAt(int place) => candidates.ValuesOf(selected[place]);

    private void RequireStates()
    {
        var name = Objective.KindName(filter.Kind);
        if (selected.Count == 0 && isWhole && filter.Kind is not (FilterKind.ForAll or FilterKind.Exists or FilterKind.Count or FilterKind.Sum))
        {
            throw new InputException($"the filter {name} needs a state, but no reachable one satisfies {filter.States?.Text}", filter.Place);
        }

        if (filter.Kind == FilterKind.Only && selected.Count > 1 && (filter.States is not null || filter.Values.Parts.Count > 0)
            && !filter.Values.Parts.Any(part => part.Filter is not null))
        {
            throw Several();
        }
    }

    private InputException Several() => new(
        $"this asks for one answer, but speaks of {Numbers.Count(selected.Count)} states; "
            + "say how to join theirs, as in filter(max, ...) or {...}{max}", filter.Place);

    private Interval Reduce()
    {
        switch (filter.Kind)
        {
            case FilterKind.Min or FilterKind.ForAll:
                var least = values.Aggregate(Interval.Point(filter.IsBoolean ? 1 : Anything.Upper), (a, b) =>
                    new(Math.Min(a.Lower, b.Lower), Math.Min(a.Upper, b.Upper)));
                return isWhole ? least : least with { Lower = Range().Lower };
            case FilterKind.Max or FilterKind.Exists:
                var most = values.Aggregate(Interval.Point(filter.IsBoolean ? 0 : Anything.Lower), (a, b) =>
                    new(Math.Max(a.Lower, b.Lower), Math.Max(a.Upper, b.Upper)));
                return isWhole ? most : most with { Upper = Range().Upper };
            case FilterKind.Count:
                return new(values.Sum(value => value.Lower), isWhole ? values.Sum(value => value.Upper) : Anything.Upper);
            case var _ when !isWhole:
                return filter.Kind == FilterKind.Sum ? Anything : Range();
            case FilterKind.Sum or FilterKind.Average:
                return Mean(filter.Kind == FilterKind.Sum ? 1 : values.Length);
            default:
                return filter.Kind == FilterKind.Only && values.Distinct().Count() > 1 ? throw Several() : values[First()];
        }
    }

    /// <summary>What holds of the value in any state.</summary>
    private Interval Range() => filter.Values switch
    {
        { IsBoolean: true } => new(0, 1),
        { IsOneQuery: true, Parts: [{ Filter: null, Goal: { Payoff: not FiniteReward } goal }] } => goal.Unknown,
        _ => Anything,
    };

    private Interval Mean(int divisor)
    {
        var (lower, upper) = (values.Sum(value => value.Lower), values.Sum(value => value.Upper));
        var size = values.Sum(value => double.IsFinite(value.Lower) ? Math.Abs(value.Lower) : 0)
            + values.Sum(value => double.IsFinite(value.Width) ? value.Width : 0);
        var isExact = size < 1L << 53 && Array.TrueForAll(values, value => double.IsInteger(value.Lower) && value.Width == 0) && lower % divisor == 0;
        var margin = isExact ? 0 : size * Bellman.Margin(values.Length);
        return new((lower - margin) / divisor, (upper + margin) / divisor);
    }

    private bool IsNarrow(Interval value) =>
        (filter.Values.IsOneQuery && parts is [var only] ? only.Objective.Goal.WidthOf(value) : value.RelativeWidth) <= queries.Options.Precision;

    private int First() => Places.MinBy(StateAt, Comparer<int[]>.Create((a, b) => a.AsSpan().SequenceCompareTo(b)));

    /// <summary>The state that attains the value, or decides the claim. Among those that break a bound, it is the one that breaks it most.</summary>
    private int? Deciding()
    {
        if (selected.Count == 0 || filter.Kind is FilterKind.Sum or FilterKind.Average or FilterKind.Count)
        {
            return null;
        }

        if (filter.Kind >= FilterKind.First)
        {
            return First();
        }

        var sign = filter.Kind is FilterKind.Max or FilterKind.Exists ? -1 : 1;
        return Places.MinBy(place => (sign * values[place].Lower, sign * values[place].Upper, sign * Slack(place)));
    }

    /// <summary>How far the value in a state is on the right side of the bound that decides there; infinite where none does.</summary>
    private double Slack(int place)
    {
        if (!filter.IsBoolean || Responsible(place) is not { } part)
        {
            return filter.IsBoolean && values[place].Upper > 0 ? double.PositiveInfinity : 0;
        }

        var (bound, value) = (part.Objective.Bound!, part.Value(StateAt(place)));
        return bound.IsUpper ? bound.Value - value.Lower : value.Upper - bound.Value;
    }

    /// <summary>
    /// A bounded query that agrees with the formula in a state, and whose opposite would turn it round, or else one that at least fails with it.
    /// </summary>
    private QueryValues? Responsible(int place)
    {
        var state = StateAt(place);
        var agreeing = Array.FindAll(parts, part => part.Objective is { Filter: null, Bound: not null } && part.Answer(state) == values[place]);
        return Array.Find(agreeing, part => filter.Values.IsOneQuery || Turns(part))
            ?? (values[place].Lower == 0 && TurnedByAll() ? agreeing.FirstOrDefault() : null);

        bool Turns(QueryValues turned) => With(part => part == turned) != values[place];

        bool TurnedByAll() => With(agreeing.Contains) != values[place];

        Interval With(Func<QueryValues, bool> isTurned)
        {
            var opposite = StateFormula.BoundsOf(values[place].Lower == 0);
            return filter.Values.Combine([.. parts.Select(part => isTurned(part) ? _ => opposite : part.Answer)])(state);
        }
    }

    private Subject? FocusAt(int place, bool? holds)
    {
        var part = filter.IsBoolean ? Responsible(place) : parts.FirstOrDefault(only => filter.Values.IsOneQuery && only.Objective.Filter is null);
        var agrees = !filter.IsBoolean || holds is null || StateFormula.TruthOf(values[place]) == holds;
        return part is { IsExact: true } && agrees ? new Subject(part.Objective, StateAt(place)) : null;
    }

    /// <summary>A condition without queries is explained as the claim that it always holds, from the state that breaks it if one does.</summary>
    private Objective? Invariant(int[]? start, bool? holds)
    {
        if (filter is not { Kind: FilterKind.ForAll, Values.Test: { } test } || filter.States is { Test: null })
        {
            return null;
        }

        var where = filter.States?.Test;
        var always = PathFormula.Now(state => where?.Invoke(state) == false || test(state), "").Always();
        var claim = Objective.Of(where is null ? always.AtSteps(0, 0) : always).AtLeast(1);
        return claim.Named($"P>=1 [ {(where is null ? "" : "G ")}{filter.Values.Text} ]")
            .StartingIn(holds == false ? start! : candidates.ValuesOf(0));
    }

    /// <summary>The value that comes nearest to breaking a query's bound in all states, or to keeping it in some.</summary>
    private Interval Extreme(QueryValues query)
    {
        var own = (filter.Kind >= FilterKind.First ? Places.Where(_ => isWhole).Take(1).Select(_ => First()) : Places)
            .Select(place => query.Value(StateAt(place))).ToList();
        var (isGreatest, unknown) =
            (query.Objective.Bound!.IsUpper != (filter.Kind == FilterKind.Exists), query.Objective.Goal.Report(query.Objective.Goal.Unknown));
        if (own.Count == 0 || !isWhole)
        {
            return query.Objective.Goal.Payoff is FiniteReward ? Anything : unknown;
        }

        return isGreatest
            ? new(own.Max(value => value.Lower), own.Max(value => value.Upper))
            : new(own.Min(value => value.Lower), own.Min(value => value.Upper));
    }

    private string Obstacle() => filter switch
    {
        _ when Array.Exists(parts, part => !part.IsExact) =>
            "a nested bound in this property is undecided in some state, so no one objective stands behind it",
        { Kind: FilterKind.Sum or FilterKind.Average or FilterKind.Count } =>
            $"no one state stands behind the filter {Objective.KindName(filter.Kind)}",
        _ when selected.Count == 0 => "the filter speaks of no state that was found",
        _ => "no one query, such as Pmax=? [ ... ] or P>=1 [ ... ], gives this property its answer",
    } + "; check gives the answer, and a query in it can be explained alone";

    private sealed record Subject(Objective Query, int[] Start);
}
