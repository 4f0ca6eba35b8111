namespace Mdp.Core;

/// <summary>How the runs that are looked for end.</summary>
/// <param name="Status">The status of a state that ends such a run.</param>
/// <param name="IncludesEndless">Whether a run also counts if it never ends: it meets a deadlock, or stays in an end component.
/// Its loop must then meet the <see cref="LoopCondition"/>.</param>
internal readonly record struct RunEnd(StateStatus Status, bool IncludesEndless)
{
    /// <summary>Runs that reach the target or, under a safety objective, a state that breaks the condition, or that are accepted.</summary>
    public static RunEnd AtTarget(Payoff payoff) => new(payoff.AtTarget, IncludesEndless: payoff is AcceptanceProbability);

    /// <summary>All other runs.</summary>
    public static RunEnd MissingTarget(Payoff payoff) => new(payoff.AtMiss, IncludesEndless: true);

    /// <summary>
    /// The runs that push a value in the objective's direction, and so against a bound on all strategies. Null where no one run does:
    /// a finite expected reward is the doing of all runs together.
    /// </summary>
    /// <param name="objective">The objective.</param>
    /// <param name="value">Its optimum, or a strategy's value.</param>
    public static RunEnd? Favoured(Objective objective, Interval value)
    {
        var goal = objective.Goal;
        return goal.Kind switch
        {
            ValueKind.Reachability or ValueKind.Acceptance => goal.Maximise ? AtTarget(goal.Payoff) : MissingTarget(goal.Payoff),
            ValueKind.Safety => goal.Maximise ? MissingTarget(goal.Payoff) : AtTarget(goal.Payoff),
            ValueKind.ReachabilityReward when goal.Payoff.HasTarget && goal.Pessimistic(value) == Infinity(goal) => MissingTarget(goal.Payoff),
            _ => null,
        };

        static double Infinity(Goal goal) => goal.Maximise ? double.PositiveInfinity : double.NegativeInfinity;
    }
}
