using System.Runtime.InteropServices;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>A tree to estimate, and the loss beyond which it is of no interest.</summary>
internal readonly record struct Trial(CompiledTree Tree, double Cutoff = double.PositiveInfinity);

/// <summary>
/// Estimates what trees lose in a regret MDP. Nothing here is guaranteed: it only decides which trees are worth certifying. One for each thread.
/// </summary>
internal abstract class LossEstimator
{
    /// <summary>Numbers between this and its inverse leave single precision room to multiply them.</summary>
    private const double SingleRange = 1e-15;

    protected LossEstimator(RegretMdp mdp, FeatureTable features, Budget budget)
    {
        Mdp = mdp;
        Features = features;
        Budget = budget;
        Batch = new TreeBatch(mdp, features, Meter);
        Chain = new TreeChain(mdp, Batch, Meter);
    }

    public RegretMdp Mdp { get; }

    public FeatureTable Features { get; }

    public Budget Budget { get; }

    /// <summary>The work of this thread so far.</summary>
    public WorkMeter Meter { get; } = new();

    /// <summary>The trees that were estimated last.</summary>
    public TreeBatch Batch { get; }

    public TreeChain Chain { get; }

    /// <summary>How many batches have been estimated.</summary>
    public long Batches { get; protected set; }

    /// <summary>A way to make estimators that share what they can.</summary>
    public static Func<FeatureTable, LossEstimator> Factory<T>(RegretMdp mdp, double allowedLoss, SearchPolicy policy, Budget budget)
        where T : struct
    {
        var graph = new FlowGraph<T>(mdp, allowedLoss);
        return features => new ForwardEstimator<T>(graph, features, policy, budget);
    }

    /// <summary>Whether single precision, which takes twice the trees at once, has the range for a problem.</summary>
    public static bool FitsSingles(RegretMdp mdp, double allowedLoss)
    {
        var stake = Math.Max(1, Math.Max(Greatest(mdp.MostLoss), Greatest(mdp.LossIfTrapped)));
        return allowedLoss > SingleRange * stake && Math.Max(allowedLoss, stake) < 1 / SingleRange
            && IsInRange(mdp.Graph.Probability.AsSpan(0, mdp.Graph.BranchCount)) && IsInRange(mdp.LeavesMdp);

        static double Greatest(double[] losses) => losses.Length == 0 ? 0 : losses.Max();

        // Doubles that are not negative are ordered as their bits are.
        static bool IsInRange(ReadOnlySpan<double> probabilities) =>
            !MemoryMarshal.Cast<double, long>(probabilities).ContainsAnyInRange(1, BitConverter.DoubleToInt64Bits(SingleRange));
    }

    /// <summary>Writes each tree's loss, or something above its cutoff if it is greater than that.</summary>
    public abstract void Estimate(ReadOnlySpan<Trial> trials, Span<double> losses);

    /// <summary>Adds the expected visits of the deciding nodes under a tree to a list. A node may appear more than once.</summary>
    /// <param name="tree">The tree.</param>
    /// <param name="visits">The list.</param>
    /// <param name="restriction">See <see cref="TreeBatch.Restriction"/>.</param>
    public abstract void Visits(CompiledTree tree, List<WeightedState> visits, bool[]? restriction = null);
}
