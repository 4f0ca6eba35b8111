using MathNet.Numerics.Distributions;
using Mdp.Core;

namespace Mdp.Learning;

/// <summary>C4.5 (Quinlan, 1993 and 1996) with binary tests: gain ratio, a least leaf weight, and pessimistic pruning with subtree raising.</summary>
public static class C45
{
    /// <summary>Learns a pruned tree.</summary>
    /// <exception cref="OperationCanceledException">The token was set.</exception>
    public static DecisionTree Learn(SampleTable samples, C45Options? options = null, CancellationToken cancellation = default)
    {
        var tree = Learn(samples, options ?? new C45Options(), new Budget(cancellation: cancellation));
        cancellation.ThrowIfCancellationRequested();
        return tree;
    }

    internal static DecisionTree Learn(SampleTable samples, C45Options options, Budget budget) =>
        new Learner(new Splitter(samples.Ranked), options, budget).Learn();

    private sealed record Node(Tally Tally, Split Split = default, Node? Yes = null, Node? No = null)
    {
        public double TrainingErrors { get; } = Yes is null ? Tally.Errors : Yes.TrainingErrors + No!.TrainingErrors;
    }

    private sealed class Learner(Splitter splitter, C45Options options, Budget budget)
    {
        private readonly double quantile = Normal.InvCDF(0, 1, 1 - options.Confidence);

        public DecisionTree Learn()
        {
            var rows = splitter.AllRows();
            return Convert(Prune(Grow(rows, 0), rows).Node);
        }

        private Node Grow(Span<int> rows, int depth)
        {
            var all = splitter.Count(rows);
            if (all.Errors == 0 || all.Total < 2 * options.LeastLeafWeight
                || depth == DecisionTree.MostDepth || budget.IsSpent || Choose(rows, all) is not { } split)
            {
                return new Node(all);
            }

            var count = splitter.Partition(rows, split);
            var node = new Node(all, split, Grow(rows[..count], depth + 1), Grow(rows[count..], depth + 1));
            return node.TrainingErrors < all.Errors * (1 - 1e-9) ? node : new Node(all);
        }

        /// <summary>
        /// The best gain ratio among the attributes of at least average gain. A threshold pays for the number of thresholds that it was
        /// picked from. Labels, modules and commands are three attributes, each represented by its best test.
        /// </summary>
        private Split? Choose(Span<int> rows, Tally all)
        {
            var splits = splitter.Candidates(rows, all, options.LeastLeafWeight)
                .Select(split => split with { Gain = split.Gain - (Math.Log2(split.Alternatives) / all.Total) })
                .Where(split => split.Gain > 1e-12)
                .GroupBy(split => split.Column >= 0 ? (object)split.Column : splitter.TestOf(split).GetType(), (_, group) => Best(group))
                .ToList();
            var average = splits.Count > 0 ? splits.Average(split => split.Gain) : 0;
            return splits.Count > 0 ? Best(splits.Where(split => split.Gain >= average - 1e-3)) : null;

            static Split Best(IEnumerable<Split> splits) =>
                splits.Aggregate((a, b) => b.Gain / b.SplitInformation > (a.Gain / a.SplitInformation) + 1e-12 ? b : a);
        }

        private (Node Node, double Errors) Prune(Node node, Span<int> rows)
        {
            var all = splitter.Count(rows);
            var asLeaf = Pessimistic(all);
            if (node.Yes is null || budget.IsSpent)
            {
                return (new Node(all), asLeaf);
            }

            var count = splitter.Partition(rows, node.Split);
            var (yes, no) = (Prune(node.Yes, rows[..count]), Prune(node.No!, rows[count..]));
            var heavier = yes.Node.Tally.Total >= no.Node.Tally.Total ? yes.Node : no.Node;
            var (asIs, raised) = (yes.Errors + no.Errors, ErrorsOn(heavier, rows));
            return asLeaf <= Math.Min(asIs, raised) + 0.1 ? (new Node(all), asLeaf)
                : raised <= asIs + 0.1 ? Prune(heavier, rows)
                : (new Node(all, node.Split, yes.Node, no.Node), asIs);
        }

        private double ErrorsOn(Node node, Span<int> rows)
        {
            if (node.Yes is null)
            {
                return Pessimistic(splitter.Count(rows));
            }

            var count = splitter.Partition(rows, node.Split);
            return ErrorsOn(node.Yes, rows[..count]) + ErrorsOn(node.No!, rows[count..]);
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

            var (rate, spread) = ((errors + 0.5) / weight, quantile * quantile / weight);
            return rate >= 1
                ? weight
                : weight * (rate + (spread / 2) + Math.Sqrt((spread * rate * (1 - rate)) + (spread * spread / 4))) / (1 + spread);
        }

        private DecisionTree Convert(Node node) =>
            node.Yes is null
                ? DecisionTree.Leaf(node.Tally.Good >= node.Tally.Bad)
                : DecisionTree.Split(splitter.TestOf(node.Split), Convert(node.Yes), Convert(node.No!));
    }
}
