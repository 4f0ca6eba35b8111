using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>
/// Finds by how much the rewards of an objective must be raised for none to be negative. The less, the more digits the answer keeps.
/// </summary>
internal static class RewardShift
{
    /// <summary>Beyond this many states, a limit that is known beforehand will do.</summary>
    private const int MostScannedStates = 2_000_000;

    public static Objective Settle(IModel model, Objective objective, IEnumerable<int[]> roots, Budget budget)
    {
        if (objective.Goal.Payoff is not FiniteReward { Shift: null } payoff)
        {
            return objective;
        }

        var least = payoff.Structure.Least;
        if (!(least >= 0))
        {
            var scan = new Scan(payoff);
            var space = new Exploration(model, objective.WithoutHorizon().With(scan), budget, roots: roots);
            var explorer = new BreadthFirstExplorer(space, budget);
            explorer.Run(double.IsFinite(least) ? MostScannedStates : 1);
            if (!double.IsFinite(least))
            {
                explorer.RunAsFarAsNeeded();
            }

            var sawAll = space.IsComplete || (!double.IsFinite(least) && space.Limit == StopReason.Done && !budget.WasSpent);
            least = sawAll ? scan.Least : least;
        }

        return objective.With(payoff with { Shift = least >= 0 ? 0 : -least });
    }

    /// <summary>Earns nothing, and notes the least that the payoff would.</summary>
    private sealed record Scan(FiniteReward Payoff) : FiniteReward(Payoff.Structure)
    {
        private readonly Lock gate = new();

        public double Least { get; private set; }

        public override string Noun => Payoff.Noun;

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
