using FsCheck.Fluent;
using Mdp.Search;

namespace Mdp.Explain.Tests;

/// <summary>Edits, on models of one decision, where what they promise must be exact.</summary>
public class EditTests
{
    private const double Rounding = 1e-5;

    [Test]
    public void An_edit_gains_what_the_solver_finds([Values] bool isController) => ForAll(Gen.Choose(0, 1000), 5, seed =>
    {
        var bench = SearchBench.OneDecision(seed, isController);
        var tree = bench.AnyTree(5, new Random(seed));
        var loss = bench.TrueLoss(tree);
        var edits = Edits(bench, tree);
        Assert.That(edits, Is.Not.Empty);
        Assert.That(edits.Select(edit => edit.Gain[Costs.UnderTree]),
            Is.EqualTo(edits.Select(edit => loss - bench.TrueLoss(edit.Tree))).Within(Rounding));
    });

    [Test]
    public void No_edit_beats_the_best_that_is_listed([Values] bool isController) => ForAll(Gen.Choose(0, 1000), 20, seed =>
    {
        var bench = SearchBench.OneDecision(seed, isController);
        var tree = bench.AnyTree(seed % 5, new Random(seed));
        var all = (from node in tree.Nodes().Index()
                   from subtree in AllInPlaceOf(node.Item, bench)
                   select tree.Replace(node.Index, subtree)).Append(tree).ToList();
        var listed = Edits(bench, tree).Select(edit => edit.Tree).Append(tree);
        Assert.That(bench.Estimates(listed).Min(), Is.EqualTo(bench.Estimates(all).Min()).Within(Rounding));
    });

    [Test]
    public void Pruning_never_costs_more_than_the_price_of_the_tests_that_it_cuts([Values] bool isController, [Values(0, 0.003, 1)] double price) =>
        ForAll(Gen.Choose(0, 1000), 5, seed =>
    {
        var bench = SearchBench.OneDecision(seed, isController);
        var tree = bench.AnyTree(8, new Random(seed));
        bench.Search.Own.Sample.Draw(tree, 100, 0.5);
        var pruned = bench.Search.Own.Pruning.Prune(tree, price);
        Assert.That(bench.TrueLoss(pruned) - bench.TrueLoss(tree), Is.AtMost((price * (tree.Tests - pruned.Tests)) + Rounding));
        Assert.That(pruned.IsLeaf || price < 1, "No test is worth the whole value.");
    });

    [Test]
    public void An_optimised_subtree_loses_what_was_promised([Values] bool isController) => ForAll(Gen.Choose(0, 1000), 5, seed =>
    {
        var bench = SearchBench.OneDecision(seed, isController);
        var leaf = CompiledTree.Leaf(true);
        var tree = bench.AllSplits(leaf, bench.AnyTree(2, new Random(seed))).ElementAt(2);
        var workspace = bench.Search.Own;
        workspace.Sample.Draw(tree, 100, 0.5);
        var found = new SubtreeOptimiser(workspace, weightOfTree: 1).Run(workspace.Sample.View(tree, 1));
        Assert.That(found.Min(replacement => replacement.AddedLoss), Is.Negative);
        Assert.That(found.Select(replacement => bench.TrueLoss(tree.Replace(1, replacement.New)) - bench.TrueLoss(tree)),
            Is.EqualTo(found.Select(replacement => replacement.AddedLoss)).Within(Rounding));
    });

    [Test]
    public void Shrinking_on_a_sample_gives_a_smaller_tree_that_passes([Values] bool isController) => ForAll(Gen.Choose(0, 1000), 3, seed =>
    {
        var bench = SearchBench.OneDecision(seed, isController, side: 8, allowedLoss: 0.05);
        var start = new Imitation(bench.Search, new OptimalChoices(bench.Search.Mdp).Progressing).Next(0.5, bench.Context);
        var passing = new SubtreeSearch(bench.Search, seed).Shrink(bench.Estimated(start)).Where(tree => bench.TrueLoss(tree) <= 0.05);
        Assert.That(passing.Min(tree => tree.Tests), Is.LessThan(start.Tests));
    });

    [Test]
    public void Hoisting_a_test_changes_no_verdict([Values] bool isController) => ForAll(Gen.Choose(0, 1000), 10, seed =>
    {
        var bench = SearchBench.OneDecision(seed, isController);
        var tree = bench.AnyTree(7, new Random(seed));
        var hoisted = tree.Nodes().Where(node => !node.IsLeaf).Select(test => Rewrites.Hoist(tree, test, bench.Features));
        Assert.That(hoisted.Select(bench.Verdicts), Is.All.EqualTo(bench.Verdicts(tree)));
    });

    [Test]
    public void The_replacement_between_two_trees_turns_one_into_the_other() => ForAll(Gen.Choose(0, 1000), 20, seed =>
    {
        var bench = SearchBench.OneDecision(seed, isController: true);
        var random = new Random(seed);
        var tree = bench.AnyTree(15, random);
        var perturbed = new Perturbation(bench.Features, random).Of(tree).Tree;
        var replacement = Replacement.Between(tree, perturbed, 0);
        Assert.That(tree.Nodes()[replacement.Number], Is.SameAs(replacement.Old));
        Assert.That(tree.Replace(replacement.Number, replacement.New).Hash, Is.EqualTo(perturbed.Hash));
    });

    [Test]
    public void A_price_picks_the_replacements_that_pay_and_do_not_overlap()
    {
        var leaf = CompiledTree.Leaf(true);
        var test = CompiledTree.Node(0, 0, leaf, CompiledTree.Leaf(false));
        Replacement cheapCut = new(1, test, leaf, 0.1), growthInIt = new(2, leaf, test, -0.3), costlyCut = new(4, test, leaf, 0.5);
        var sets = ReplacementSet.ByRisingPrice([cheapCut, growthInIt, costlyCut]).Select(set => set.Replacements);
        Assert.That(sets, Is.EqualTo(new Replacement[][] { [growthInIt], [growthInIt], [cheapCut], [cheapCut, costlyCut] }));
    }

    [Test]
    public void Factoring_makes_two_thresholds_on_a_column_one()
    {
        var good = CompiledTree.Leaf(true);
        var bad = CompiledTree.Leaf(false);
        var tree = CompiledTree.Split(5, 0, CompiledTree.Split(0, 16, good, bad),
            CompiledTree.Split(6, 0, CompiledTree.Split(0, 14, bad, good), good));
        var wanted = CompiledTree.Split(0, 14, CompiledTree.Split(6, 0, bad, good), CompiledTree.Split(5, 0, bad, good));
        Assert.That(Factoring.Of(tree).Select(other => other.Hash), Has.Some.EqualTo(wanted.Hash));
    }

    [Test]
    public void No_cut_of_a_simplified_tree_is_as_good([Values] bool isController) => ForAll(Gen.Choose(0, 1000), 5, seed =>
    {
        var bench = SearchBench.OneDecision(seed, isController);
        var start = bench.Estimated(bench.AnyTree(10, new Random(seed)));
        var simplest = new Simplification(bench.Search).Run(start);
        var loss = bench.TrueLoss(simplest);
        Assert.That(loss, Is.AtMost(start.Loss + Rounding));
        Assert.That(simplest.Cuts().Select(bench.TrueLoss), Is.All.GreaterThan(loss - Rounding));
    });

    [Test]
    public void A_systematic_sample_has_its_size_and_gives_each_item_its_weight_on_average()
    {
        double[] weights = [100, 0, .. Enumerable.Range(1, 30).Select(i => i / 10.0)];
        var samples = Enumerable.Range(0, 1000).Select(i => Sampling.Systematic(weights, 8, (i + 0.5) / 1000)).ToList();
        var counts = samples.SelectMany(sample => sample).ToLookup(item => item.Item, item => item.InverseChance);
        Assert.That(samples.Select(sample => sample.Count), Is.All.EqualTo(8));
        Assert.That(Enumerable.Range(0, weights.Length).Select(item => counts[item].Sum() / samples.Count),
            Is.EqualTo(weights.Select(weight => weight > 0 ? 1.0 : 0)).Within(0.07));
    }

    private static List<ScoredTree> Edits(SearchBench bench, CompiledTree tree)
    {
        bench.Search.Own.Sample.Draw(tree, 100, 0.5);
        return bench.Search.Own.Ranker.Propose(tree, breadth: 2, mayGrow: true);
    }

    /// <summary>A leaf, a child, or any test between the children or between a leaf and the node. A controller may change leaves too.</summary>
    private static IEnumerable<CompiledTree> AllInPlaceOf(CompiledTree node, SearchBench bench)
    {
        var leaves = bench.Features.Leaves().ToList();
        var pairs = leaves.Select(leaf => new[] { leaf, node }).Append([node.Yes, node.No]).ToList();
        if (bench.Features.IsController)
        {
            pairs.AddRange(leaves.SelectMany(yes => leaves.Select(no => new[] { yes, no })));
            pairs.AddRange(node.Yes.IsLeaf ? leaves.Select(leaf => new[] { leaf, node.No }) : []);
            pairs.AddRange(node.No.IsLeaf ? leaves.Select(leaf => new[] { leaf, node.Yes }) : []);
        }

        return pairs.SelectMany(pair => bench.AllSplits(pair[0], pair[1]).Concat(bench.AllSplits(pair[1], pair[0])).Concat(pair));
    }
}
