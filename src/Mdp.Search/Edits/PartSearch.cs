using System.Runtime.Intrinsics;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// Solves one part of a tree anew on a sample of decisions alone, which is far cheaper than estimating each step. The result only holds as far as
/// the new part leaves the rest of the runs as they were, so it still has to be estimated.
/// </summary>
internal sealed class PartSearch(Editor editor, FeatureTable features, Random random, Budget budget)
{
    private const int LargestPart = 10;
    private const int Restarts = 2;
    private const int MostRounds = 16;
    private const int RoundsOfPruning = 3;
    private const int SolvedParts = 8;
    private const int ReshapedParts = 16;
    private const int ShapesOfPart = 3;
    private const int Proposals = 2 * Lanes.Count;
    /// <summary>A part may grow by this many tests.</summary>
    private const int Growth = 2;

    private readonly Dictionary<int, (CompiledTree Tree, double Cost)> best = [];
    private readonly HashSet<ulong> expanded = [];
    private Vector128<double> blend;
    private int mostTests;

    /// <summary>The tree with one of some parts solved anew, for the most promising of those.</summary>
    public List<CompiledTree> Propose(Candidate parent)
    {
        var (tree, nodes) = (parent.Tree, parent.Tree.Nodes());
        editor.Sample.Draw(tree, 2 * DecisionSample.SizeFor(tree), random.NextDouble());
        var parts = Parts(tree, 0, 2 + random.Next(LargestPart - 1)).ToArray();
        random.Shuffle(parts);
        var grafts = parts.Take(Math.Max(SolvedParts, tree.Tests / 16)).TakeWhile(_ => !budget.IsSpent)
            .SelectMany(at => Solve(tree, at, nodes[at], nodes[at].Tests > 2 ? Restarts : 0, random.Next(3) / 2.0)).ToList();
        grafts.AddRange(AnyTests(nodes).SelectMany(at => Reshaped(tree, at, nodes[at], random.NextDouble() * parent.Loss / (2 * tree.Tests))));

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
            tree = editor.Pruning.Prune(tree, Blend(1), price);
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

        return [.. trees.DistinctBy(other => other.Hash).TakeLast(Lanes.Count / 2)];
    }

    private CompiledTree WithBetterParts(CompiledTree tree, double price)
    {
        var nodes = tree.Nodes();
        var grafts = Parts(tree, 0, 2 + random.Next(LargestPart - 1)).SelectMany(at => Solve(tree, at, nodes[at], restarts: 0, ofTree: 1))
            .Concat(AnyTests(nodes).SelectMany(at => Reshaped(tree, at, nodes[at], price)));
        return Graft.Paying([.. grafts], price).On(tree);
    }

    private IEnumerable<int> AnyTests(List<CompiledTree> nodes)
    {
        var inner = Enumerable.Range(0, nodes.Count).Where(at => !nodes[at].IsLeaf).ToArray();
        random.Shuffle(inner);
        return inner.Take(ReshapedParts).TakeWhile(_ => !budget.IsSpent);
    }

    /// <summary>The best of a few other shapes of a subtree of any size, each without the tests that are no longer worth a price.</summary>
    private IEnumerable<Graft> Reshaped(CompiledTree tree, int at, CompiledTree part, double price)
    {
        editor.Sample.View(tree, at);
        blend = Blend(1);
        var before = CostOf(part);
        var shapes = Enumerable.Range(0, ShapesOfPart).Select(_ => new Perturbation(features, random).Reshape(part, tree));
        return shapes.Where(shape => shape.Hash != part.Hash).DistinctBy(shape => shape.Hash).Select(shape =>
        {
            editor.Sample.Assume(shape);
            var pruned = editor.Pruning.Prune(shape, blend, price);
            return new Graft(at, part, pruned, CostOf(pruned) - before);
        }).Where(graft => graft.New.Hash != part.Hash).OrderBy(graft => graft.CostAt(price)).Take(1);
    }

    /// <summary>The numbers of the largest subtrees of at most some tests.</summary>
    private static IEnumerable<int> Parts(CompiledTree node, int at, int mostTests) =>
        node.Tests <= mostTests ? [at] : Parts(node.Yes, at + 1, mostTests).Concat(Parts(node.No, at + 1 + node.Yes.Size, mostTests));

    /// <summary>The best subtree that was found of each size near the old one's, if it beats all smaller ones.</summary>
    private List<Graft> Solve(CompiledTree tree, int at, CompiledTree part, int restarts, double ofTree)
    {
        editor.Sample.View(tree, at);
        (blend, mostTests) = (Blend(ofTree), part.Tests + Growth);
        best.Clear();
        expanded.Clear();
        var before = CostOf(part);
        Improve(part, before, banned: null);
        for (var round = 0; round < restarts && !part.IsLeaf; round++)
        {
            var from = best.GetValueOrDefault(part.Tests + 1 - random.Next(3), (part, 0)).Tree;
            var (start, banned) = new Perturbation(features, random).From(from);
            Improve(start, CostOf(start), banned);
        }

        var (grafts, least) = (new List<Graft>(), double.PositiveInfinity);
        foreach (var (subtree, cost) in best.Values.OrderBy(found => found.Tree.Tests).Where(found => found.Cost < least - (1e-9 * before)))
        {
            least = cost;
            if (subtree.Hash != part.Hash && subtree.Tests >= part.Tests - Growth - (part.Tests / 2))
            {
                grafts.Add(new Graft(at, part, subtree, cost - before));
            }
        }

        return grafts;
    }

    /// <summary>Weights of the sample's two costs, from that of the cost under the tree itself.</summary>
    private static Vector128<double> Blend(double ofTree) => Vector128.Create(ofTree, 1 - ofTree);

    private double CostOf(CompiledTree subtree) => Vector128.Dot(editor.Sample.Assume(subtree), blend);

    /// <summary>Grows a subtree to the largest size, and cuts it back, each time by the edit that costs least.</summary>
    private void Improve(CompiledTree tree, double cost, int? banned)
    {
        Note(best, tree, cost);
        var own = new Dictionary<int, (CompiledTree Tree, double Cost)> { [tree.Tests] = (tree, cost) };
        for (var tests = Math.Min(tree.Tests, mostTests); tests <= mostTests; tests++)
        {
            Expand(tests, banned);
        }

        for (var tests = own.Keys.Max(); tests >= mostTests - Growth - 1; tests--)
        {
            Expand(tests, null);
        }

        void Expand(int tests, int? without)
        {
            while (own.TryGetValue(tests, out var parent) && expanded.Add(parent.Tree.Hash))
            {
                editor.Sample.Assume(parent.Tree);
                foreach (var (gain, child) in editor.Ranker.Propose(parent.Tree, new EditLimits(mostTests - tests, 1, without)))
                {
                    var predicted = parent.Cost - Vector128.Dot(gain, blend);
                    Note(own, child, predicted);
                    Note(best, child, predicted);
                }
            }
        }
    }

    private static void Note(Dictionary<int, (CompiledTree Tree, double Cost)> bySize, CompiledTree tree, double cost)
    {
        if (!bySize.TryGetValue(tree.Tests, out var known) || cost < known.Cost - (1e-9 * Math.Abs(known.Cost)))
        {
            bySize[tree.Tests] = (tree, cost);
        }
    }
}
