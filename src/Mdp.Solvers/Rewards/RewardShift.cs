using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>
/// Finds by how much the rewards of a <see cref="FiniteReward"/> must be raised for none to be negative.
/// The less they are raised, the more digits the answer keeps.
/// </summary>
internal static class RewardShift
{
    /// <summary>Beyond this many states, a limit that is known beforehand will do.</summary>
    private const int MaxScannedStates = 2_000_000;

    /// <summary>The objective with its shift set, if it needs one.</summary>
    public static Objective Settle(IModel model, Objective objective, IEnumerable<int[]> roots, Budget budget)
    {
        if (objective.Goal.Payoff is not FiniteReward { Shift: null } payoff)
        {
            return objective;
        }

        var least = payoff.Structure.Least;
        if (least >= 0)
        {
            return objective.With(payoff with { Shift = 0 });
        }

        var scan = new Scan(payoff);
        var space = new Exploration(model, CounterChoice.ForValues(objective).With(scan), budget, roots: roots);
        var explorer = new BreadthFirstExplorer(space, budget);
        if (double.IsFinite(least))
        {
            explorer.Run(MaxScannedStates);
            least = space.IsComplete ? scan.Least : least;
        }
        else
        {
            explorer.RunAsFarAsNeeded();
            least = space.IsComplete || (space.Limit == StopReason.Done && !budget.WasSpent) ? scan.Least : double.NegativeInfinity;
        }

        return objective.With(payoff with { Shift = least >= 0 ? 0 : -least });
    }

    /// <summary>Earns nothing, and notes the least that the payoff would.</summary>
    private sealed record Scan(FiniteReward Payoff) : FiniteReward(Payoff.Structure)
    {
        private readonly Lock gate = new();

        public double Least { get; private set; }

        public override string Noun => Payoff.Noun;

        /// <summary>A reward that is not valid is passed on, so that exploration refuses it and names the state.</summary>
        public override double Earned(ReadOnlySpan<int> state, int kind)
        {
            var earned = Payoff.Earned(state, kind);
            if (earned < Least)
            {
                lock (gate)
                {
                    Least = Math.Min(Least, earned);
                }
            }

            return Rewards.IsValid(Math.Abs(earned)) ? 0 : Math.Abs(earned);
        }

        protected override double RaisedSteps(int taken) => 0;
    }
}
