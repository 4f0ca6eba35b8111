using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// Settles ties that a tree leaves to chance, such as which of several like processes goes first. One more test at the top gains nothing by itself,
/// but runs then meet fewer states, and the tests for the others can go.
/// </summary>
internal sealed class Narrowing(SearchContext search, Random random)
{
    private const int MostFlags = 140;
    private const int MostPruned = 4;

    /// <summary>A test is worth trying if it leaves at most this share of the nodes that runs meet.</summary>
    private const double Narrower = 0.97;

    private readonly LossEstimator estimator = search.OwnEstimator;

    public List<CompiledTree> Propose(Candidate parent)
    {
        var flags = Enumerable.Range(search.Features.ColumnCount, search.Features.FlagCount).ToArray();
        random.Shuffle(flags);
        var trees = from flag in flags.Take(MostFlags)
                    from isGood in (bool[])[false, true]
                    select CompiledTree.Split(flag, 0, CompiledTree.Leaf(isGood), parent.Tree);
        var narrowed = trees.Chunk(TreeBatch.MostTrees - 1).TakeWhile(_ => !search.MustStop).SelectMany(batch => Narrowed(parent, batch)).ToList();
        return [.. narrowed.OrderBy(item => item.Share).DistinctBy(item => item.Share).Take(MostPruned).Select(item => Pruned(item.Tree, parent))];
    }

    /// <summary>Those of some trees that lose about as much as their parent, and meet fewer nodes.</summary>
    private List<NarrowedTree> Narrowed(Candidate parent, CompiledTree[] trees)
    {
        var (cutoff, losses, met) = (Math.Max(parent.Loss, search.AllowedLoss) * 1.1, new double[trees.Length + 1], new double[trees.Length + 1]);
        estimator.Estimate([.. trees.Prepend(parent.Tree).Select(tree => new Trial(tree, cutoff))], losses, met);
        return [.. trees.Select((tree, i) => new NarrowedTree(tree, met[i + 1] / met[0]))
            .Where((item, i) => losses[i + 1] <= cutoff && item.Share <= Narrower)];
    }

    private CompiledTree Pruned(CompiledTree tree, Candidate parent)
    {
        var editor = search.Editor(0);
        editor.Sample.Draw(tree, DecisionSample.SizeFor(tree), random.NextDouble());
        return editor.Pruning.Prune(tree, DecisionSample.Blend(1), parent.Loss / (100 * tree.Tests));
    }

    private readonly record struct NarrowedTree(CompiledTree Tree, double Share);
}
