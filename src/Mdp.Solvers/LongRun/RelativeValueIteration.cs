using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>
/// Bounds the optimal gain of a graph that is one end component. Given any bias h, a choice's residual is r + Σ p (h(t) - h(s)),
/// and the gain lies between the least and the greatest of the states' best residuals. Sweeps improve h, which narrows that span.
/// </summary>
internal sealed class RelativeValueIteration
{
    /// <summary>A sweep goes only this far, which removes any period.</summary>
    private const double Damping = 0.75;

    private readonly SparseMdp graph;
    private readonly Goal goal;
    private readonly int anchor;

    /// <summary>Bounds on each choice's residual under the bias that was folded in. As rewards, these have the same gain.</summary>
    private readonly Vector128<double>[] residuals;

    /// <summary>The bias since the last fold. It stays small, and so keeps its digits.</summary>
    private readonly double[] bias;
    private readonly double[] best;

    /// <param name="graph">The end component, with rewards.</param>
    /// <param name="goal">The direction.</param>
    /// <param name="bias">The bias to start from. It is changed.</param>
    /// <param name="anchor">The state whose bias stays as it is.</param>
    public RelativeValueIteration(SparseMdp graph, Goal goal, double[] bias, int anchor)
    {
        this.graph = graph;
        this.goal = goal;
        this.bias = bias;
        this.anchor = anchor;
        residuals = Array.ConvertAll(graph.Reward[..graph.ChoiceCount], Vector128.Create);
        best = new double[graph.StateCount];
        Fold();
    }

    /// <summary>The bounds on the gain that the last sweep gave.</summary>
    public Interval Span { get; private set; } = Goal.AnyNumber;

    /// <summary>Whether that span is mostly rounding, so that more sweeps are of no use.</summary>
    public bool IsStalled { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sweep()
    {
        var bellman = new Bellman(graph);
        var maximise = goal.Maximise;
        var least = double.PositiveInfinity;
        var greatest = double.NegativeInfinity;
        var rounding = 0.0;
        for (var state = 0; state < best.Length; state++)
        {
            var residual = bellman.BestChoice(state, new ResidualStep(residuals, bias, bias[state], maximise), withoutChoice: default);
            least = Math.Min(least, residual[0]);
            greatest = Math.Max(greatest, residual[1]);
            rounding = Math.Max(rounding, residual[1] - residual[0]);
            best[state] = Middle(residual);
        }

        var ofAnchor = best[anchor];
        for (var state = 0; state < best.Length; state++)
        {
            bias[state] += Damping * (best[state] - ofAnchor);
        }

        Span = double.IsFinite(greatest - least) ? new Interval(least, greatest) : Goal.AnyNumber;
        IsStalled = !(greatest - least > 4 * rounding);
    }

    /// <summary>Moves the bias into the residuals.</summary>
    public void Fold()
    {
        var bellman = new Bellman(graph);
        for (var state = 0; state < graph.StateCount; state++)
        {
            for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
            {
                var step = bellman.OverBranches(choice, new ResidualStep(residuals, bias, bias[state], goal.Maximise));
                residuals[choice] = step.End(choice, graph.TargetsOf(choice).Length);
            }
        }

        Array.Clear(bias);
    }

    /// <summary>Gives each state the choice with the best residual, if that is surely better than the one that it has. True if any changes.</summary>
    public bool Improve(int[] policy)
    {
        Fold();
        var hasChanged = false;
        for (var state = 0; state < policy.Length; state++)
        {
            var choice = BestChoiceIn(state);
            if (goal.IsBetter(goal.Pessimistic(Interval.From(residuals[choice])), goal.Optimistic(Interval.From(residuals[policy[state]]))))
            {
                policy[state] = choice;
                hasChanged = true;
            }
        }

        return hasChanged;
    }

    /// <summary>By how much each choice's residual is worse than the best in its state; 0 up to <paramref name="tie"/>.</summary>
    public double[] Regrets(double tie)
    {
        Fold();
        var regrets = new double[graph.ChoiceCount];
        for (var state = 0; state < graph.StateCount; state++)
        {
            var ofBest = Middle(residuals[BestChoiceIn(state)]);
            for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
            {
                var regret = Math.Abs(Middle(residuals[choice]) - ofBest);
                regrets[choice] = regret > tie ? regret : 0;
            }
        }

        return regrets;
    }

    private static double Middle(Vector128<double> bounds) => (bounds[0] + bounds[1]) / 2;

    private int BestChoiceIn(int state)
    {
        var chosen = graph.First[state];
        for (var choice = chosen + 1; choice < graph.End[state]; choice++)
        {
            chosen = goal.IsBetter(Middle(residuals[choice]), Middle(residuals[chosen])) ? choice : chosen;
        }

        return chosen;
    }

    /// <summary>The back end that bounds a residual. Its terms have both signs, so its rounding is relative to the sum of their sizes.</summary>
    private struct ResidualStep(Vector128<double>[] rewards, double[] bias, double ownBias, bool maximise) : IStateBackend
    {
        private double sum;
        private double size;

        public void Begin(nint choice) => sum = size = 0;

        public void Add(int target, Vector128<double> probability)
        {
            var term = probability[0] * (bias[target] - ownBias);
            sum += term;
            size += Math.Abs(term);
        }

        public readonly Vector128<double> End(nint choice, int branches)
        {
            var reward = rewards[choice];
            var error = (Rounding.OfStep(branches) * (size + Math.Abs(reward[0]) + Math.Abs(reward[1]))) + Rounding.Underflow;
            return reward + Vector128.Create(sum - error, sum + error);
        }

        public readonly Vector128<double> Better(Vector128<double> a, Vector128<double> b) => maximise ? Vector128.Max(a, b) : Vector128.Min(a, b);
    }
}
