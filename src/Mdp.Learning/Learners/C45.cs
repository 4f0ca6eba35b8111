using System.Runtime.CompilerServices;
using MathNet.Numerics.Distributions;
using Mdp.Core;

namespace Mdp.Learning;

/// <summary>C4.5 (Quinlan, 1993 and 1996) with binary tests: gain ratio, a least leaf weight, and pessimistic pruning with subtree raising.</summary>
public static class C45
{
    /// <summary>Learns a pruned tree.</summary>
    /// <exception cref="OperationCanceledException">The token was set.</exception>
    [OverloadResolutionPriority(1)]
    public static DecisionTree Learn(SampleTable samples, C45Options? options = null, CancellationToken cancellation = default)
    {
        var tree = Learn(samples, options ?? new C45Options(), new StageContext(cancellation: cancellation));
        cancellation.ThrowIfCancellationRequested();
        return tree;
    }

    /// <summary>Learns a pruned tree. A stop gives the tree so far.</summary>
    public static DecisionTree Learn(SampleTable samples, C45Options options, StageContext context)
    {
        var tree = new Learner(samples.Ranked, options, context.Budget).Learn();
        context.Log($"C4.5 gives a tree of {tree.Size} nodes");
        return tree;
    }

    /// <summary>
    /// The paper's learner: the smallest tree that passes, among those of C4.5 with ever smaller least leaf weights. Null if none does.
    /// </summary>
    /// <param name="samples">The samples.</param>
    /// <param name="passes">Says of each of a few trees whether it is good enough. It sees every tree that is learnt, on the calling thread.</param>
    /// <param name="context">A stop gives the best so far.</param>
    public static DecisionTree? LearnSmallest(SampleTable samples, Func<IReadOnlyList<DecisionTree>, IEnumerable<bool>> passes,
        StageContext? context = null) =>
        new LeafWeightSearch(samples, passes, context ?? new()).Run();

    /// <summary>A subtree, the weight of the rows that come to it, and its errors on them.</summary>
    private readonly record struct Fit(CompiledTree Tree, double Weight, double Errors);

    private sealed class Learner(RankedTable table, C45Options options, Budget budget)
    {
        /// <summary>A test is kept only if it removes this share of the errors, which is more than rounding does.</summary>
        private const double LeastImprovement = 1e-9;

        /// <summary>A gain this little below the average still counts as average.</summary>
        private const double GainSlack = 1e-3;

        /// <summary>A simpler tree is preferred if it has at most this many more pessimistic errors.</summary>
        private const double PruningSlack = 0.1;

        private readonly Splitter splitter = new(table);
        private readonly double quantile = Normal.InvCDF(0, 1, 1 - options.Confidence);

        public DecisionTree Learn()
        {
            var rows = splitter.AllRows();
            return table.ToTree(Prune(Grow(rows, 0).Tree, rows).Tree);
        }

        private Fit Grow(Span<int> rows, int depth)
        {
            var all = splitter.Count(rows);
            var leaf = new Fit(CompiledTree.Taking(all.Majority), all.Total, all.Errors);
            if (all.Errors == 0 || all.Total < 2 * options.LeastLeafWeight
                || depth == CompiledTree.MostDepth || budget.IsSpent || Choose(rows, all) is not { } split)
            {
                return leaf;
            }

            var count = splitter.Partition(rows, split.Feature, split.Rank);
            var yes = Grow(rows[..count], depth + 1);
            var no = Grow(rows[count..], depth + 1);
            return yes.Errors + no.Errors < all.Errors * (1 - LeastImprovement)
                ? new Fit(CompiledTree.Node(split.Feature, split.Rank, yes.Tree, no.Tree), all.Total, yes.Errors + no.Errors)
                : leaf;
        }

        /// <summary>
        /// The best gain ratio among the attributes of at least average gain. A threshold pays for the number of thresholds that it was
        /// picked from. Labels, modules and commands are three attributes, each represented by its best test.
        /// </summary>
        private Split? Choose(Span<int> rows, Tally all)
        {
            var splits = splitter.Candidates(rows, options.LeastLeafWeight)
                .Select(split => split with { Gain = split.Gain - (Math.Log2(split.Alternatives) / all.Total) })
                .Where(split => split.Gain > Splitter.Tolerance)
                .GroupBy(split => AttributeOf(split.Feature), (_, group) => Best(group))
                .ToList();
            var average = splits.Count > 0 ? splits.Average(split => split.Gain) : 0;
            return splits.Count > 0 ? Best(splits.Where(split => split.Gain >= average - GainSlack)) : null;

            static Split Best(IEnumerable<Split> splits) =>
                splits.Aggregate((a, b) => b.Gain / b.SplitInformation > (a.Gain / a.SplitInformation) + Splitter.Tolerance ? b : a);
        }

        private object AttributeOf(int feature) => feature < table.Columns.Length ? feature : table.TestOf(feature, 0).GetType();

        /// <summary>
        /// Of a leaf, the heavier child raised, and the subtree as it is, the simplest whose pessimistic errors are about the least.
        /// </summary>
        private Fit Prune(CompiledTree node, Span<int> rows)
        {
            var all = splitter.Count(rows);
            var leaf = new Fit(CompiledTree.Taking(all.Majority), all.Total, Pessimistic(all));
            if (node.IsLeaf || budget.IsSpent)
            {
                return leaf;
            }

            var count = splitter.Partition(rows, node.Feature, node.Threshold);
            var yes = Prune(node.Yes, rows[..count]);
            var no = Prune(node.No, rows[count..]);
            var heavier = yes.Weight >= no.Weight ? yes.Tree : no.Tree;
            var asIs = yes.Errors + no.Errors;
            var raised = ErrorsOn(heavier, rows);
            if (leaf.Errors <= Math.Min(asIs, raised) + PruningSlack)
            {
                return leaf;
            }

            return raised <= asIs + PruningSlack
                ? Prune(heavier, rows)
                : new Fit(CompiledTree.Node(node.Feature, node.Threshold, yes.Tree, no.Tree), all.Total, asIs);
        }

        private double ErrorsOn(CompiledTree node, Span<int> rows)
        {
            if (node.IsLeaf)
            {
                return Pessimistic(splitter.Count(rows));
            }

            var count = splitter.Partition(rows, node.Feature, node.Threshold);
            return ErrorsOn(node.Yes, rows[..count]) + ErrorsOn(node.No, rows[count..]);
        }

        private double Pessimistic(Tally tally) => tally.Total > 0 ? UpperLimit(tally.Total, tally.Errors) : 0;

        /// <summary>The upper confidence limit on a leaf's errors: exact for none, and otherwise Wilson's, with a continuity correction.</summary>
        private double UpperLimit(double weight, double errors)
        {
            if (errors < 1)
            {
                var none = weight * (1 - Math.Pow(options.Confidence, 1 / weight));
                return none + (errors * (UpperLimit(weight, 1) - none));
            }

            var rate = (errors + 0.5) / weight;
            var spread = quantile * quantile / weight;
            return rate >= 1
                ? weight
                : weight * (rate + (spread / 2) + Math.Sqrt((spread * rate * (1 - rate)) + (spread * spread / 4))) / (1 + spread);
        }
    }
}
