using Mdp.Core;

namespace Mdp.Learning;

/// <summary>ID3 (Quinlan, 1986) with binary tests: the greatest information gain at each node, and no pruning.</summary>
public static class Id3
{
    /// <summary>A tree that fits every row that the columns can tell from the others.</summary>
    /// <exception cref="OperationCanceledException">The token was set.</exception>
    public static DecisionTree Learn(SampleTable samples, CancellationToken cancellation = default)
    {
        var tree = Learn(samples, 0, new StageContext(cancellation: cancellation));
        cancellation.ThrowIfCancellationRequested();
        return tree;
    }

    /// <summary>
    /// A tree in which a node whose minority weighs at most <paramref name="toleratedWeight"/> stays a leaf. A stop gives the tree so far.
    /// </summary>
    public static DecisionTree Learn(SampleTable samples, double toleratedWeight, StageContext context)
    {
        var splitter = new Splitter(samples.Ranked);
        var budget = context.Budget;
        var tree = samples.Ranked.ToTree(Grow(splitter.AllRows(), 0));
        context.Log($"ID3 gives a tree of {tree.Size} nodes");
        return tree;

        CompiledTree Grow(Span<int> rows, int depth)
        {
            var all = splitter.Count(rows);
            if (all.Errors <= toleratedWeight || depth == CompiledTree.MostDepth || budget.IsSpent
                || splitter.Candidates(rows, 0) is not [_, ..] splits)
            {
                return CompiledTree.Taking(all.Majority);
            }

            var best = splits.Aggregate((a, b) => b.Gain > a.Gain + Splitter.Tolerance ? b : a);
            var count = splitter.Partition(rows, best.Feature, best.Rank);
            return CompiledTree.Split(best.Feature, best.Rank, Grow(rows[..count], depth + 1), Grow(rows[count..], depth + 1));
        }
    }
}
