using Mdp.Core;

namespace Mdp.Explain;

/// <summary>The answer to a direct objective, at the optimum or under a strategy, with the states that it rests on.</summary>
/// <param name="Value">Bounds on the value.</param>
/// <param name="Holds">Whether the bound holds; null if that is undecided, or there is none.</param>
/// <param name="Stop">Why the work ended.</param>
/// <param name="Space">The states that were explored for it.</param>
/// <param name="Strategy">The given strategy, if any, in a form that can play on those states.</param>
internal sealed record Verdict(Interval Value, bool? Holds, StopReason Stop, StateSpace Space, Strategy? Strategy)
{
    public static Verdict Of(Solution optimum) => new(optimum.Value, optimum.Holds, optimum.Stop, optimum.Space, null);

    public static Verdict Of(InducedChain given) => new(given.Value, given.Holds, given.Stop, given.Space, given.Strategy);
}
