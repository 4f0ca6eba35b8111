using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>
/// The optimal gain of one maximal end component: the long-run average of a run that stays in it. <see cref="RelativeValueIteration"/> bounds it.
/// Where that is slow, policy iteration supplies a better bias. The two take turns with growing allowances.
/// </summary>
internal sealed class GainSolver
{
    private const int FirstSweeps = 64;
    private const int SweepsPerPoll = 16;

    /// <summary>An elimination leaves noise in the bias, which a few sweeps smooth out.</summary>
    private const int SmoothingSweeps = 16;

    private const int MostPolicies = 200;

    /// <summary>Policy iteration may do this many operations, and one more for so many branches swept.</summary>
    private const long LeastOperations = 2_000_000;
    private const int BranchesPerOperation = 8;

    /// <summary>No component is given up before it has had this much work.</summary>
    private const long LeastWorkToGiveUp = 20_000_000_000;

    /// <summary>Residuals are about as accurate as the gain, so choices tie within a few times its precision.</summary>
    private const int PrecisionsPerTie = 10;

    private readonly SparseMdp graph;
    private readonly Goal goal;
    private readonly double precision;
    private readonly Budget budget;
    private RelativeValueIteration iteration;
    private Interval gain;

    private GainSolver(SparseMdp graph, Interval range, Goal goal, double precision, Budget budget)
    {
        this.graph = graph;
        this.goal = goal;
        this.precision = precision;
        this.budget = budget;
        gain = range;
        iteration = new RelativeValueIteration(graph, goal, new double[graph.StateCount], anchor: 0);
    }

    private long Work { get; set; }

    private bool IsDone => gain.RelativeWidth <= precision || gain.Upper <= Rounding.Tiny || budget.WasSpent;

    /// <summary>Where it is best to stay in a component. A gain of 0, and a share of 1, are found on the graph and are exact.</summary>
    /// <param name="graph">A graph with rewards, none of which is negative.</param>
    /// <param name="component">A maximal end component.</param>
    /// <param name="goal">What is optimised.</param>
    /// <param name="precision">The relative width that is wanted.</param>
    /// <param name="meter">Counts the branches that are visited. When it runs out, the bounds are wider, and still true.</param>
    /// <param name="budget">The same.</param>
    public static IEnumerable<Destination> DestinationsIn(SparseMdp graph, EndComponent component, Goal goal, double precision, Meter meter,
        Budget budget)
    {
        var rewards = new Interval(component.Choices.Min(graph.RewardOf), component.Choices.Max(graph.RewardOf));
        var margin = Rounding.OfStep(component.Choices.Max(choice => graph.TargetsOf(choice).Length));
        var best = goal.Optimistic(rewards);
        var alwaysBest = rewards.Width == 0 ? [component] : component.Split(graph, budget, (_, choice) => graph.Reward[choice] == best);
        if (alwaysBest is [_, ..])
        {
            return alwaysBest.Select(part => new Destination(part, AsWritten(Interval.Point(best))));
        }

        var solver = new GainSolver(component.Extract(graph), AsWritten(rewards), goal, precision, budget);
        var gain = solver.Solve(meter);
        return [new Destination(component, gain) { Regrets = solver.iteration.Regrets(tie: PrecisionsPerTie * precision * gain.Lower) }];

        Interval AsWritten(Interval range) => range.Lower == goal.Top
            ? range
            : Interval.From(range.Lanes * Rounding.Outwards(margin)).Meet(goal.Unknown);
    }

    private Interval Solve(Meter meter)
    {
        var wasOptimal = false;
        for (long sweeps = FirstSweeps; !IsDone; sweeps *= 2)
        {
            var widthBefore = gain.Width;
            var workBefore = Work;
            Sweep(iteration, sweeps);
            var isOptimal = !IsDone && IteratePolicies(new Meter(LeastOperations + (Work / BranchesPerOperation), budget));
            var isHopeless = Work > LeastWorkToGiveUp && gain.Width > widthBefore / 2;
            if (!meter.Spend(Work - workBefore) || iteration.IsStalled || (wasOptimal && isOptimal) || isHopeless)
            {
                break;
            }

            wasOptimal = isOptimal;
        }

        return new Interval(gain.Lower < Rounding.Tiny ? 0 : Math.Min(gain.Lower, Math.BitDecrement(goal.Top)), Math.Max(gain.Upper, Rounding.Tiny));
    }

    private void Sweep(RelativeValueIteration swept, long sweeps)
    {
        for (var sweep = 1; sweep <= sweeps && !IsDone && !swept.IsStalled && !(sweep % SweepsPerPoll == 0 && budget.IsSpent); sweep++)
        {
            swept.Sweep();
            gain = gain.Meet(swept.Span);
            Work += graph.BranchCount;
        }

        swept.Fold();
    }

    /// <summary>Starts from the policy that the sweeps suggest. True if it comes to one that nothing improves on.</summary>
    private bool IteratePolicies(Meter meter)
    {
        var policy = graph.First[..graph.StateCount];
        iteration.Improve(policy);
        for (var round = 0; round < MostPolicies && !IsDone && RenewalCycle.Of(graph, policy, goal, meter, budget) is { } cycle; round++)
        {
            // The optimum is no worse than this policy, and a chain has no other.
            gain = gain.Meet(graph.ChoiceCount == graph.StateCount ? cycle.Gain : goal.Opposite.NoBetterThan(cycle.Gain));
            var ofPolicy = new RelativeValueIteration(graph, goal, cycle.Bias(), cycle.Anchor);
            var canImprove = ofPolicy.Improve(policy);
            ofPolicy.Sweep();
            gain = gain.Meet(ofPolicy.Span);
            Sweep(ofPolicy, SmoothingSweeps);

            // Under a poor policy the bias may be so large that it is mostly rounding.
            var isBetter = ofPolicy.Span.Width <= iteration.Span.Width || iteration.IsStalled;
            iteration = isBetter && double.IsFinite(ofPolicy.Span.Width) ? ofPolicy : iteration;
            if (!canImprove)
            {
                Sweep(new RelativeValueIteration(graph, goal, cycle.OptimisticBias(goal), cycle.Anchor), sweeps: 1);
                return iteration == ofPolicy;
            }
        }

        return false;
    }
}
