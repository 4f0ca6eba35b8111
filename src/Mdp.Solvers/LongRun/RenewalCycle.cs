using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>
/// The gain and the bias of one policy in an end component, by elimination. The gain is the reward that a run earns between two visits
/// to a recurrent state, divided by the time that passes. Neither needs a subtraction, so a tiny gain keeps its digits.
/// </summary>
internal sealed class RenewalCycle
{
    /// <summary>Enough steps of the chain to tell a state that is often visited. The bias is most accurate from such a one.</summary>
    private const int StepsToFindAnchor = 64;

    /// <summary>Somewhat more than the relative error that an elimination makes in practice.</summary>
    private const double Shift = 1e-13;

    private readonly StateElimination<WideDouble> system;
    private readonly double error;

    /// <summary>For each state, the expected reward and time until the next visit to an anchor.</summary>
    private readonly WideDouble[] reward;
    private readonly WideDouble[] time;

    private RenewalCycle(SparseMdp graph, int[] policy, StateElimination<WideDouble> system)
    {
        this.system = system;
        reward = system.Solve(Array.ConvertAll(policy, choice => WideDouble.From(graph.Reward[choice])));
        time = system.Solve(Array.ConvertAll(policy, _ => WideDouble.From(1)));

        // Each row's error counts twice in each solution: see StateElimination. There are two solutions.
        error = 2 * (system.RelativeError + (2 * policy.Sum(choice => Rounding.OfStep(graph.TargetsOf(choice).Length))));
    }

    /// <summary>The recurrent state.</summary>
    public int Anchor { get; private set; }

    /// <summary>Bounds on the policy's gain.</summary>
    public Interval Gain => Interval.From(Rounding.Outwards(error) * GainAt(Anchor).ToDouble());

    /// <summary>
    /// Evaluates a policy. If it has several recurrent classes, it is first changed so that all runs come to the best one.
    /// Null if the meter runs out.
    /// </summary>
    public static RenewalCycle? Of(SparseMdp graph, int[] policy, Goal goal, Meter meter, Budget budget)
    {
        if (EndComponent.AllOf(graph, budget, (state, choice) => policy[state] == choice) is not { } classes)
        {
            return null;
        }

        var visits = Visits(graph, policy);
        var anchors = classes.ConvertAll(recurrent => recurrent.States.MaxBy(state => visits[state]));
        var chain = UntilAnchors(graph, policy, [.. anchors], goal);
        var system = StateElimination<WideDouble>.Factor(chain, [.. Enumerable.Range(0, policy.Length)], meter);
        if (system is null || new RenewalCycle(graph, policy, system) is var cycle && meter.HasRunOut)
        {
            return null;
        }

        cycle.Anchor = goal.Maximise ? anchors.MaxBy(cycle.GainAt, Order) : anchors.MinBy(cycle.GainAt, Order);
        if (classes.Count == 1)
        {
            return cycle;
        }

        LeadTo(cycle.Anchor, graph, policy);
        return Of(graph, policy, goal, meter, budget);
    }

    private static Comparer<WideDouble> Order => Comparer<WideDouble>.Create((a, b) => a.CompareTo(b));

    /// <summary>What a run from each state earns beyond the gain. It may overflow.</summary>
    public double[] Bias() => BiasOf(new WideDouble[time.Length], sign: 0);

    /// <summary>
    /// The bias if each step earned a little more, or cost a little less, than rounding can hide in its state. Where the gain is tiny,
    /// the residuals of this one still prove that no policy does much better, since the states with large errors are rarely visited.
    /// </summary>
    public double[] OptimisticBias(Goal goal)
    {
        var gain = GainAt(Anchor);
        var extra = system.Solve([.. reward.Zip(time, (earned, taken) => (earned + (gain * taken)) * WideDouble.From(Shift))]);
        return BiasOf(extra, sign: goal.Maximise ? 1 : -1);
    }

    /// <summary>Where runs are after some steps from a random state. They pause at random, which removes any period.</summary>
    private static double[] Visits(SparseMdp graph, int[] policy)
    {
        var mass = LargePages.Filled(policy.Length, 1.0);
        for (var step = 0; step < StepsToFindAnchor; step++)
        {
            var next = mass.ToArray();
            for (var state = 0; state < policy.Length; state++)
            {
                for (var branch = graph.BranchStart[policy[state]]; branch < graph.BranchStart[policy[state] + 1]; branch++)
                {
                    next[graph.Target[branch]] += mass[state] * graph.Probability[branch];
                }
            }

            mass = next;
        }

        return mass;
    }

    /// <summary>The policy's chain, which a run leaves by a step into an anchor.</summary>
    private static Block UntilAnchors(SparseMdp graph, int[] policy, HashSet<int> anchors, Goal goal)
    {
        var block = new Block(goal) { Exit = new double[policy.Length] };
        block.GrowStates(policy.Length);
        for (var state = 0; state < policy.Length; state++)
        {
            block.Open(state);
            for (var branch = graph.BranchStart[policy[state]]; branch < graph.BranchStart[policy[state] + 1]; branch++)
            {
                if (anchors.Contains(graph.Target[branch]))
                {
                    block.Exit[state] += graph.Probability[branch];
                }
                else if (graph.Target[branch] != state)
                {
                    block.AddBranch(graph.Target[branch], graph.Probability[branch]);
                }
            }

            block.EndChoice(state);
        }

        return block;
    }

    /// <summary>Changes a policy in the states from which it cannot come to a recurrent state.</summary>
    private static void LeadTo(int anchor, SparseMdp graph, int[] policy)
    {
        var predecessors = Predecessors.In(graph);
        var leading = LargePages.Filled(policy.Length, Predecessors.NoChoice);
        leading[anchor] = policy[anchor];
        predecessors.Attract([.. Enumerable.Range(0, graph.ChoiceCount).Select(choice => policy[predecessors.OwnerOf(choice)] == choice)], leading);
        predecessors.Attract(LargePages.Filled(graph.ChoiceCount, true), leading);
        leading.CopyTo(policy, 0);
    }

    private WideDouble GainAt(int anchor) => reward[anchor] / time[anchor];

    /// <summary>The bias under rewards that are changed by a non-negative amount, whose sums until the anchor are given.</summary>
    private double[] BiasOf(WideDouble[] extra, int sign)
    {
        var gain = GainAt(Anchor);
        var extraGain = extra[Anchor] / time[Anchor];
        var bias = new double[time.Length];
        for (var state = 0; state < bias.Length; state++)
        {
            var ofExtra = extra[state].ToDouble() - (extraGain * time[state]).ToDouble();
            bias[state] = reward[state].ToDouble() - (gain * time[state]).ToDouble() + (sign * ofExtra);
        }

        bias[Anchor] = 0;
        return bias;
    }
}
