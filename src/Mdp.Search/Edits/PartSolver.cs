using System.Runtime.Intrinsics;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// Solves one part of a tree anew on a sample of decisions alone, which is far cheaper than estimating each step. The result only holds as far as
/// the new part leaves the rest of the runs as they were, so it still has to be estimated.
/// </summary>
internal sealed class PartSolver(Editor editor, FeatureTable features, Random random)
{
    private const int ShapesOfPart = 3;

    /// <summary>A part may grow by this many tests.</summary>
    private const int Growth = 2;

    private readonly Dictionary<int, CostedTree> best = [];
    private readonly HashSet<ulong> expanded = [];
    private Vector128<double> blend;
    private int mostTests;

    /// <summary>The best of a few other shapes of a subtree of any size, each without the tests that are no longer worth a price.</summary>
    public IEnumerable<Graft> Reshaped(CompiledTree tree, int at, CompiledTree part, double price)
    {
        editor.Sample.View(tree, at);
        blend = DecisionSample.Blend(1);
        var before = CostOf(part);
        var shapes = Enumerable.Range(0, ShapesOfPart).Select(_ => new Perturbation(features, random).Reshape(part, tree));
        return shapes.Where(shape => shape.Hash != part.Hash).DistinctBy(shape => shape.Hash).Select(shape =>
        {
            editor.Sample.Assume(shape);
            var pruned = editor.Pruning.Prune(shape, blend, price);
            return new Graft(at, part, pruned, CostOf(pruned) - before);
        }).Where(graft => graft.New.Hash != part.Hash).OrderBy(graft => graft.CostAt(price)).Take(1);
    }

    /// <summary>The best subtree that was found of each size near the old one's, if it beats all smaller ones.</summary>
    public List<Graft> Solve(CompiledTree tree, int at, CompiledTree part, int restarts, double ofTree)
    {
        editor.Sample.View(tree, at);
        (blend, mostTests) = (DecisionSample.Blend(ofTree), part.Tests + Growth);
        best.Clear();
        expanded.Clear();
        var before = CostOf(part);
        Improve(part, before, banned: null);
        for (var round = 0; round < restarts && !part.IsLeaf; round++)
        {
            var from = best.GetValueOrDefault(part.Tests + 1 - random.Next(3), new(part, 0)).Tree;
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

    private double CostOf(CompiledTree subtree) => Vector128.Dot(editor.Sample.Assume(subtree), blend);

    /// <summary>Grows a subtree to the largest size, and cuts it back, each time by the edit that costs least.</summary>
    private void Improve(CompiledTree tree, double cost, int? banned)
    {
        Note(best, tree, cost);
        var own = new Dictionary<int, CostedTree> { [tree.Tests] = new(tree, cost) };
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

    private static void Note(Dictionary<int, CostedTree> bySize, CompiledTree tree, double cost)
    {
        if (!bySize.TryGetValue(tree.Tests, out var known) || cost < known.Cost - (1e-9 * Math.Abs(known.Cost)))
        {
            bySize[tree.Tests] = new(tree, cost);
        }
    }

    private readonly record struct CostedTree(CompiledTree Tree, double Cost);
}
