using Mdp.Core;

namespace Mdp.Learning;

/// <summary>ID3 (Quinlan, 1986) with binary tests: the greatest information gain at each node, and no pruning.</summary>
public static class Id3
{
    /// <summary>A tree that fits every row that the columns can tell from the others.</summary>
    /// <exception cref="OperationCanceledException">The token was set.</exception>
    public static DecisionTree Learn(SampleTable samples, CancellationToken cancellation = default)
    {
        var tree = Learn(samples, 0, new Budget(cancellation: cancellation));
        cancellation.ThrowIfCancellationRequested();
        return tree;
    }

    /// <summary>As above, but a node whose minority weighs at most <paramref name="tolerated"/> stays a leaf.</summary>
    internal static DecisionTree Learn(SampleTable samples, double tolerated, Budget budget)
    {
        var splitter = new Splitter(samples.Ranked);
        return Grow(splitter.AllRows(), 0);

        DecisionTree Grow(Span<int> rows, int depth)
        {
            var all = splitter.Count(rows);
            if (all.Errors <= tolerated || depth == DecisionTree.MostDepth || budget.IsSpent
                || splitter.Candidates(rows, all, 0) is not [_, ..] splits)
            {
                return DecisionTree.Leaf(all.Good >= all.Bad);
            }

            var best = splits.Aggregate((a, b) => b.Gain > a.Gain + 1e-12 ? b : a);
            var count = splitter.Partition(rows, best);
            var (yes, no) = (Grow(rows[..count], depth + 1), Grow(rows[count..], depth + 1));
            return yes.IsLeaf && no.IsLeaf && yes.IsGood == no.IsGood ? yes : DecisionTree.Split(splitter.TestOf(best), yes, no);
        }
    }
}
