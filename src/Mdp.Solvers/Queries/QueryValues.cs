using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>The answers to one query in many states.</summary>
/// <param name="Objective">The query, with its own nested ones solved.</param>
/// <param name="Goal">The goal as it was solved, which knows how negative rewards were converted.</param>
/// <param name="Value">Bounds on its value in a state.</param>
/// <param name="Answer">What a formula reads of it: the value, or whether the bound holds.</param>
internal sealed record QueryValues(Objective Objective, Goal Goal, StateBounds Value, SolvedQuery Answer)
{
    /// <summary>
    /// False where a nested query was undecided in a state that matters, so that <see cref="Objective"/> is only one way to read it.
    /// </summary>
    public bool IsExact { get; init; } = true;

    /// <summary>From a solution that has bounds for each of its roots.</summary>
    public static QueryValues InRoots(Objective query, Solution solution) => Of(query, solution,
        state => solution.BoundsOf(state),
        state => query.Bound!.IsKeptBy(solution.BoundsOf(state), solution.Space.Goal, solution.IsClosed));

    /// <summary>From a solution for one state. Of any other, nothing is known.</summary>
    public static QueryValues InOneState(Objective query, Solution solution, int[] solved)
    {
        var holds = solution.Holds;
        return Of(query, solution, state => state.SequenceEqual(solved) ? solution.Value : query.Goal.Range,
            state => state.SequenceEqual(solved) ? holds : null);
    }

    /// <summary>Bounds that cover both readings.</summary>
    public QueryValues Join(QueryValues other) => this with
    {
        Value = state => Value(state).Join(other.Value(state)),
        Answer = new SolvedQuery(state => Answer.Bounds(state).Join(other.Answer.Bounds(state))),
        IsExact = false,
    };

    private static QueryValues Of(Objective query, Solution solution, StateBounds value, Func<ReadOnlySpan<int>, bool?> holds)
    {
        // A limit on the states may have left some roots out, and a state that was not solved is between 0 and 1 inclusive.
        var isExactAtZeroAndOne = solution.IsClosed && solution.Space.Limit == StopReason.Done && !query.Goal.IsReward;
        var answer = query.Bound is null
            ? new SolvedQuery(value, isExactAtZeroAndOne)
            : new SolvedQuery(state => StateFormula.BoundsOf(holds(state)));
        return new QueryValues(query, solution.Space.Goal, value, answer);
    }
}
