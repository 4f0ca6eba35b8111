using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>The answers to one query in many states.</summary>
/// <param name="Objective">The query, with its own nested ones solved.</param>
/// <param name="Value">Bounds on its value in a state.</param>
/// <param name="Answer">What a formula reads of it: the value, or whether the bound holds.</param>
internal sealed record QueryValues(Objective Objective, StateBounds Value, StateBounds Answer)
{
    /// <summary>
    /// False where a nested query was undecided in a state that matters, so that <see cref="Objective"/> is only one way to read it.
    /// </summary>
    public bool IsExact { get; init; } = true;

    public static QueryValues Of(Solution solution)
    {
        var (space, bound) = (solution.Space, solution.Space.Objective.Bound);
        return new QueryValues(space.Objective, Value,
            bound is null ? Value : state => StateFormula.BoundsOf(bound.IsKeptBy(Value(state), space.Goal, solution.IsClosed)));

        Interval Value(ReadOnlySpan<int> state) => solution.BoundsOf(state);
    }

    /// <summary>Bounds that cover both readings.</summary>
    public QueryValues Join(QueryValues other) =>
        new(Objective, state => Value(state).Join(other.Value(state)), state => Answer(state).Join(other.Answer(state))) { IsExact = false };
}
