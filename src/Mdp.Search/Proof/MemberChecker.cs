using Mdp.Core;
using Mdp.Solvers;

namespace Mdp.Search;

/// <summary>
/// Solves the chain of one member of a family, where no abstraction can rule the family out. A member that fails is a counterexample to all
/// the trees that play like it on that chain. No new state is explored. Thread-safe if the features are.
/// </summary>
internal sealed class MemberChecker(Solution optimum, StateRanking ranking, Feature[] features, double precision, StageContext context)
{
    private const double CoarsePrecision = 0.01;
    private const long MostWorkOfSolve = 2_000_000_000;

    private readonly Solution onRelevantStates = OnRelevantStates(optimum, ranking);
    private readonly StageContext quiet = context.Quiet;

    /// <summary>
    /// The chain of a family of one tree, solved until it is ruled out, meets the requirement or can be told no better.
    /// The first tries keep to the relevant states, since a smaller chain rules out more trees.
    /// </summary>
    public InducedChain Solve(TreeFamily member, Requirement requirement, WorkMeter meter)
    {
        var chain = Evaluate(onRelevantStates, Math.Max(precision, CoarsePrecision));
        chain = IsRuledOut() ? chain : Evaluate(onRelevantStates, precision);
        chain = IsRuledOut() ? chain : Evaluate(optimum, precision);
        return IsRuledOut() || requirement.IsMetBy(chain) || !chain.IsClosed ? chain : Evaluate(optimum, Interval.FinestWidth);

        bool IsRuledOut() => requirement.RulesOut(chain.Value, chain.IsClosed);

        InducedChain Evaluate(Solution within, double width)
        {
            var options = new SolverOptions { Precision = width, MaxNewStates = 0, MaxWork = MostWorkOfSolve };
            var solved = Solver.Evaluate(within, new Strategy(_ => new MemberPolicy(member, optimum.Space, features)), options, quiet);
            meter.Add(Work.CheckingMember(solved.Graph.StateCount, solved.Work, optimum.Space.Count));
            return solved;
        }
    }

    /// <summary>What is left of a family without the trees that play like its first member in all the states of that member's chain.</summary>
    public List<TreeFamily> Remainder(TreeFamily family, InducedChain chain, WorkMeter meter)
    {
        var member = family.First();
        var alike = family;
        var remainder = new List<TreeFamily>();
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
                while (alike.IsOpen(decision, choice) && (decision.Choices > PossiblePlay.MostChoices || !alike.PlayIn(decision).IsSettled))
                {
                    alike = alike.NarrowTo(member, decision, choice, out var others);
                    remainder.Add(others);
                }
            }
        }

        return remainder;
    }

    /// <summary>The same solution, where a chain stops at each state that is not relevant, and takes the optimum's bound there.</summary>
    private static Solution OnRelevantStates(Solution optimum, StateRanking ranking)
    {
        var graph = optimum.Space.Graph.View(withRewards: true);
        graph.Status = graph.Status[..graph.StateCount];
        for (var state = 0; state < graph.StateCount; state++)
        {
            if (graph.ChoicesOf(state) > 0 && !ranking.IsRelevant(state))
            {
                graph.Status[state] = StateStatus.Unexplored;
            }
        }

        return optimum.On(optimum.Space.With(graph, optimum.Space.Objective));
    }

    private sealed class MemberPolicy(TreeFamily member, StateSpace space, Feature[] features) : IPolicy
    {
        private int? current;
        private SpaceDecision decision;

        public bool IsGood(int state, int choice)
        {
            if (state != current)
            {
                current = state;
                decision = new SpaceDecision(space, features, state);
            }

            return member.IsGood(decision, choice - space.Graph.First[state]);
        }
    }
}
