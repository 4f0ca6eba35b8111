using Mdp.Core;
using Mdp.Solvers;

namespace Mdp.Search;

/// <summary>Solves the chain of one tree, for what the cores cannot decide. It explores no new state. Thread-safe if the features are.</summary>
internal sealed class ChainJudge
{
    private const double CoarsePrecision = 0.01;
    private const long MostWorkForOneChain = 2_000_000_000;

    private readonly Solution optimum;
    private readonly Solution whereItMatters;
    private readonly Feature[] features;
    private readonly double precision;
    private readonly StageContext context;

    public ChainJudge(Solution optimum, StateRanking ranking, Feature[] features, double precision, StageContext context)
    {
        (this.optimum, this.features, this.precision, this.context) = (optimum, features, precision, context.Quiet);
        var graph = optimum.Space.Graph.View(withRewards: true);
        graph.Status = graph.Status[..graph.StateCount];
        for (var state = 0; state < graph.StateCount; state++)
        {
            graph.Status[state] = graph.ChoicesOf(state) > 0 && !ranking.Matters(state) ? StateStatus.Unexplored : graph.Status[state];
        }

        whereItMatters = optimum.On(optimum.Space.With(graph, optimum.Space.Objective));
    }

    /// <summary>
    /// The chain of a family of one tree, solved until it is ruled out, meets the requirement or can be told no better. The first tries leave out the
    /// states that do not matter, so that what they show holds for more trees.
    /// </summary>
    public InducedChain Solve(TreeFamily tree, Requirement requirement, WorkMeter meter)
    {
        var chain = Evaluate(whereItMatters, Math.Max(precision, CoarsePrecision));
        chain = IsRuledOut() ? chain : Evaluate(whereItMatters, precision);
        chain = IsRuledOut() ? chain : Evaluate(optimum, precision);
        return IsRuledOut() || requirement.IsMetBy(chain) || !chain.IsClosed ? chain : Evaluate(optimum, Interval.FinestWidth);

        bool IsRuledOut() => requirement.RulesOut(chain.Value, chain.IsClosed);

        InducedChain Evaluate(Solution within, double width)
        {
            var options = new SolverOptions { Precision = width, MaxNewStates = 0, MaxWork = MostWorkForOneChain };
            var solved = Solver.Evaluate(within, new Strategy(_ => new Policy(tree, optimum.Space, features)), options, context);
            meter.Add(Work.CheckingMember(solved.Graph.StateCount, solved.Work, optimum.Space.Count));
            return solved;
        }
    }

    /// <summary>What is left of a family without the trees that play like its first member in all the states of that member's chain.</summary>
    public List<TreeFamily> Others(TreeFamily family, InducedChain chain, WorkMeter meter)
    {
        var (others, member) = (new List<TreeFamily>(), family.First());
        for (var number = 0; number < chain.Graph.StateCount && !meter.MustStop; number++)
        {
            meter.Add(Work.ComparingInState);
            if (chain.Graph.Status[number] != StateStatus.Open || optimum.Space.Graph.ChoicesOf(chain.Origin[number]) < 2)
            {
                continue;
            }

            var decision = new SpaceDecision(optimum.Space, features, chain.Origin[number]);
            for (var choice = 0; choice < decision.Choices; choice++)
            {
                while (family.IsOpen(decision, choice) && (decision.Choices > PossiblePlay.MostChoices || !family.PlayIn(decision).IsSettled))
                {
                    (family, var other) = family.Separate(member, decision, choice);
                    others.Add(other);
                }
            }
        }

        return others;
    }

    private sealed class Policy(TreeFamily tree, StateSpace space, Feature[] features) : IPolicy
    {
        private int? current;
        private SpaceDecision decision;

        public bool IsGood(int state, int choice)
        {
            if (state != current)
            {
                (current, decision) = (state, new SpaceDecision(space, features, state));
            }

            return tree.IsGood(decision, choice - space.Graph.First[state]);
        }
    }
}
