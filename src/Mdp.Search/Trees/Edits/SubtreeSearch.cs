using MathNet.Numerics.Random;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// Changes a large tree subtree by subtree, on one sample of its decisions. That is far cheaper than estimating each step, but holds only as far
/// as the rest of the runs stay as they were, so the results still have to be estimated.
/// </summary>
internal sealed class SubtreeSearch(SearchContext search, int seed)
{
    private const int ShapesPerSubtree = 3;
    private const int MostShrinkingRounds = 16;
    private const int ShrunkTrees = 4;

    private readonly Random random = new Xoshiro256StarStar(seed, threadSafe: false);
    private readonly DecisionSample sample = search.Own.Sample;

    /// <summary>Trees that each have one subtree optimised or reshaped, the most promising first.</summary>
    public List<CompiledTree> Propose(Candidate parent)
    {
        var tree = parent.Tree;
        sample.Draw(tree, 2 * SearchPolicy.SampleSize(tree), random.NextDouble());
        var subtrees = Shuffled(SmallSubtrees(tree)).Take(Math.Max(SearchPolicy.SubtreesPerSample, tree.Tests / 16));
        var replacements = subtrees.SelectMany(number => Optimised(tree, number, weightOfTree: random.Next(3) / 2.0)).ToList();
        var lossPerNode = parent.Loss / tree.Size;
        replacements.AddRange(SomeTests(tree).SelectMany(number => Reshaped(tree, number, random.NextDouble() * lossPerNode)));

        // At this price about as many tests would be added as cut.
        var price = ReplacementSet.ByRisingPrice(replacements).FirstOrDefault(set => set.AddedTests < 0)?.Price ?? 0;
        return [.. replacements.OrderBy(replacement => replacement.CostAt(price)).Take(Math.Max(TreeBatch.MostTrees, tree.Tests / 8))
            .Select(replacement => tree.Replace(replacement.Number, replacement.New))];
    }

    /// <summary>
    /// Shrinks the whole tree on one sample, at a rising price for a test, until it seems to lose more than is allowed. Returns the last few trees.
    /// </summary>
    public List<CompiledTree> Shrink(Candidate parent)
    {
        var tree = parent.Tree;
        var mostLoss = Math.Max(search.AllowedLoss, parent.Loss);
        sample.Draw(tree, SearchPolicy.SampleSize(tree), random.NextDouble());
        var lossBeyondSample = parent.Loss - sample.Adopt(tree)[Costs.UnderTree];
        var price = mostLoss / (32 * (tree.Tests + 1));
        var loss = parent.Loss;
        var trees = new List<CompiledTree>();
        while (trees.Count < MostShrinkingRounds && loss <= mostLoss && !tree.IsLeaf && !search.MustStop)
        {
            sample.View(tree, 0);
            tree = search.Own.Pruning.Prune(tree, price);
            sample.Adopt(tree);

            // Pruning is cheap, and enough at first and while the tree is far from losing too much.
            if (trees.Count >= 3 && loss >= mostLoss / 3)
            {
                tree = WithBetterSubtrees(tree, price);
            }

            loss = lossBeyondSample + sample.Adopt(tree)[Costs.UnderTree];
            trees.Add(tree);
            price *= loss < mostLoss / 2 ? 2 : 1.3;
        }

        return [.. trees.DistinctBy(other => other.Hash).TakeLast(ShrunkTrees)];
    }

    private CompiledTree WithBetterSubtrees(CompiledTree tree, double price)
    {
        var optimised = SmallSubtrees(tree).SelectMany(number => Optimised(tree, number, weightOfTree: 1));
        var reshaped = SomeTests(tree).SelectMany(number => Reshaped(tree, number, price));
        return ReplacementSet.At(price, optimised.Concat(reshaped)).On(tree);
    }

    private IEnumerable<Replacement> Optimised(CompiledTree tree, int number, double weightOfTree)
    {
        var subtree = sample.View(tree, number);
        return new SubtreeOptimiser(search.Own, weightOfTree).Run(subtree).Select(replacement => replacement with { Number = number });
    }

    /// <summary>The best of a few other shapes of a subtree of any size, each without the tests that are no longer worth a price.</summary>
    private IEnumerable<Replacement> Reshaped(CompiledTree tree, int number, double price)
    {
        var subtree = sample.View(tree, number);
        var before = sample.Assume(subtree)[Costs.UnderTree];
        var perturbation = new Perturbation(search.Features, random);
        var shapes = Enumerable.Range(0, ShapesPerSubtree).Select(_ => perturbation.Reshape(subtree, tree))
            .Where(IsNew).DistinctBy(shape => shape.Hash);
        return shapes.Select(Pruned).Where(replacement => IsNew(replacement.New)).OrderBy(replacement => replacement.CostAt(price)).Take(1);

        bool IsNew(CompiledTree other) => other.Hash != subtree.Hash;

        Replacement Pruned(CompiledTree shape)
        {
            sample.Assume(shape);
            var pruned = search.Own.Pruning.Prune(shape, price);
            return new Replacement(number, subtree, pruned, sample.Assume(pruned)[Costs.UnderTree] - before);
        }
    }

    /// <summary>The numbers of the largest subtrees within a random number of tests. Together they hold all leaves.</summary>
    private IEnumerable<int> SmallSubtrees(CompiledTree tree) => Rewrites.LargestSubtrees(tree, random.Next(2, SearchPolicy.SubtreeTests + 1));

    private IEnumerable<int> SomeTests(CompiledTree tree) =>
        Shuffled(tree.Nodes().Index().Where(node => !node.Item.IsLeaf).Select(node => node.Index)).Take(2 * SearchPolicy.SubtreesPerSample);

    private IEnumerable<int> Shuffled(IEnumerable<int> numbers)
    {
        var shuffled = numbers.ToArray();
        random.Shuffle(shuffled);
        return shuffled.TakeWhile(_ => !search.MustStop);
    }
}
