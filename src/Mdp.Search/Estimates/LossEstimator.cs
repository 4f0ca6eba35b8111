using System.Runtime.InteropServices;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// Estimates what trees lose in a regret MDP. Nothing here is guaranteed: it only decides which trees are worth certifying. One for each thread.
/// </summary>
internal abstract class LossEstimator
{
    /// <summary>Numbers between this and its inverse leave single precision room to multiply them.</summary>
    private const double SingleRange = 1e-15;

    protected LossEstimator(RegretMdp mdp, FeatureTable features, EstimateAccuracy accuracy, Budget budget)
    {
        (Batch, Accuracy, Budget) = (new TreeBatch(mdp, features), accuracy, budget);
        Chain = new TreeChain(mdp, Batch);
    }

    public TreeBatch Batch { get; }

    public TreeChain Chain { get; }

    public EstimateAccuracy Accuracy { get; }

    public Budget Budget { get; }

    /// <summary>How many batches have been estimated.</summary>
    public long Batches { get; protected set; }

    /// <summary>A way to make estimators that share what they can.</summary>
    public static Func<FeatureTable, LossEstimator> Factory<T>(RegretMdp mdp, double allowed, EstimateAccuracy accuracy, Budget budget)
        where T : struct
    {
        var graph = new FlowGraph<T>(mdp, allowed);
        return features => new MassFlow<T>(graph, features, accuracy, budget);
    }

    /// <summary>Whether single precision, which takes twice the trees at once, has the range for a problem.</summary>
    public static bool FitsSingles(RegretMdp mdp, double allowed)
    {
        var stake = Math.Max(1, Math.Max(Greatest(mdp.MostLoss), Greatest(mdp.LossIfTrapped)));
        return allowed > SingleRange * stake && Math.Max(allowed, stake) < 1 / SingleRange
            && IsInRange(mdp.Graph.Probability.AsSpan(0, mdp.Graph.BranchCount)) && IsInRange(mdp.LeavesMdp);

        static double Greatest(double[] losses) => losses.Length == 0 ? 0 : losses.Max();

        // Doubles that are not negative are ordered as their bits are.
        static bool IsInRange(ReadOnlySpan<double> probabilities) =>
            !MemoryMarshal.Cast<double, long>(probabilities).ContainsAnyInRange(1, BitConverter.DoubleToInt64Bits(SingleRange));
    }

    /// <summary>Writes each tree's loss, or something above its cutoff if it is greater than that.</summary>
    /// <param name="trials">The trees.</param>
    /// <param name="losses">For each tree.</param>
    /// <param name="met">If wanted, for each tree, about how many nodes it meets.</param>
    public abstract void Estimate(ReadOnlySpan<Trial> trials, Span<double> losses, Span<double> met = default);

    /// <summary>Adds the expected visits of the deciding nodes under a tree. A node may appear more than once.</summary>
    public abstract void Visits(CompiledTree tree, List<WeightedState> visits);
}
