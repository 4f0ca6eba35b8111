using Mdp.Core;

namespace Mdp.Search;

/// <summary>Changes a large tree part by part, on one sample of its decisions.</summary>
internal sealed class PartSearch(Editor editor, FeatureTable features, Random random, Budget budget)
{
    private const int LargestPart = 10;
    private const int Restarts = 2;
    private const int MostRounds = 16;
    private const int RoundsOfPruning = 3;
    private const int SolvedParts = 8;
    private const int ReshapedParts = 16;
    private const int Proposals = TreeBatch.MostTrees;
    private const int ShrunkTrees = 4;

    private readonly PartSolver solver = new(editor, features, random);

    /// <summary>The tree with one of some parts solved anew, for the most promising of those.</summary>
    public List<CompiledTree> Propose(Candidate parent)
    {
        var (tree, nodes) = (parent.Tree, parent.Tree.Nodes());
        editor.Sample.Draw(tree, 2 * DecisionSample.SizeFor(tree), random.NextDouble());
        var parts = Parts(tree, 0, 2 + random.Next(LargestPart - 1)).ToArray();
        random.Shuffle(parts);
        var grafts = parts.Take(Math.Max(SolvedParts, tree.Tests / 16)).TakeWhile(_ => !budget.IsSpent)
            .SelectMany(at => solver.Solve(tree, at, nodes[at], nodes[at].Tests > 2 ? Restarts : 0, random.Next(3) / 2.0)).ToList();
        grafts.AddRange(AnyTests(nodes)
            .SelectMany(at => solver.Reshaped(tree, at, nodes[at], random.NextDouble() * parent.Loss / (2 * tree.Tests))));

        // At this price about as many tests would be added as cut.
        var price = Graft.Combine(grafts).FirstOrDefault(set => set.AddedTests < 0)?.Price ?? 0;
        return [.. grafts.OrderBy(graft => graft.CostAt(price)).Take(Math.Max(Proposals, tree.Tests / 8))
            .Select(graft => tree.Replace(graft.At, graft.New))];
    }

    /// <summary>
    /// Shrinks the whole tree on one sample: prunes it and solves its parts anew, at a rising price for a test.
    /// Returns the last trees on the way to some loss.
    /// </summary>
    public List<CompiledTree> Shrink(Candidate parent, double mostLoss)
    {
        var (tree, loss, trees) = (parent.Tree, parent.Loss, new List<CompiledTree>());
        editor.Sample.Draw(tree, DecisionSample.SizeFor(tree), random.NextDouble());
        var (offset, price) = (parent.Loss - editor.Sample.Adopt(tree)[0], mostLoss / (32 * (tree.Tests + 1)));
        for (var round = 0; round < MostRounds && !tree.IsLeaf && !budget.IsSpent; round++)
        {
            editor.Sample.View(tree, 0);
            tree = editor.Pruning.Prune(tree, DecisionSample.Blend(1), price);
            editor.Sample.Adopt(tree);
            tree = round < RoundsOfPruning || loss < mostLoss / 3 ? tree : WithBetterParts(tree, price);
            loss = offset + editor.Sample.Adopt(tree)[0];
            trees.Add(tree);
            price *= loss < mostLoss / 2 ? 2 : 1.3;
            if (loss > mostLoss)
            {
                break;
            }
        }

        return [.. trees.DistinctBy(other => other.Hash).TakeLast(ShrunkTrees)];
    }

    private CompiledTree WithBetterParts(CompiledTree tree, double price)
    {
        var nodes = tree.Nodes();
        var grafts = Parts(tree, 0, 2 + random.Next(LargestPart - 1))
            .SelectMany(at => solver.Solve(tree, at, nodes[at], restarts: 0, ofTree: 1))
            .Concat(AnyTests(nodes).SelectMany(at => solver.Reshaped(tree, at, nodes[at], price)));
        return Graft.Paying([.. grafts], price).On(tree);
    }

    private IEnumerable<int> AnyTests(List<CompiledTree> nodes)
    {
        var inner = Enumerable.Range(0, nodes.Count).Where(at => !nodes[at].IsLeaf).ToArray();
        random.Shuffle(inner);
        return inner.Take(ReshapedParts).TakeWhile(_ => !budget.IsSpent);
    }

    /// <summary>The numbers of the largest subtrees of at most some tests.</summary>
    private static IEnumerable<int> Parts(CompiledTree node, int at, int mostTests) =>
        node.Tests <= mostTests ? [at] : Parts(node.Yes, at + 1, mostTests).Concat(Parts(node.No, at + 1 + node.Yes.Size, mostTests));
}
