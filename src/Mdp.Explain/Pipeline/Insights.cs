using Mdp.Core;
using Mdp.Importance;
using Mdp.Learning;

namespace Mdp.Explain;

/// <summary>Works out why each part of the chosen tree matters, and puts the explanation together.</summary>
internal sealed class Insights(StateSpace space, Verdict best, Referee referee, Standard standard, Run run)
{
    private readonly TreePolicy policy = new(space, best.Tree);

    public Explanation Assemble(bool? holds, StopReason stop, List<DecisionTree> learnt, StrategyComparison? comparison) =>
        new(run.Settings with { Objective = run.Objective }, space, best)
        {
            Optimum = standard.Reference,
            Holds = holds,
            Stop = stop,
            Strategy = comparison,
            Run = LikeliestRun.Find(space, policy, run.Budget),
            Leaves = Leaves(),
            Curve = Curve(learnt),
        };

    private List<CurvePoint> Curve(List<DecisionTree> learnt)
    {
        var smaller = learnt.Where(tree => tree.Size < best.Tree.Size).OrderBy(tree => tree.Size)
            .Select(tree => tree.IsLeaf ? DecisionTree.Leaf(true) : tree).ToList();

        // Coarse steps of size come first, so that a survey that runs out of work leaves the curve thin and not short.
        var spread = smaller.Index().OrderByDescending(tree => int.TrailingZeroCount(tree.Index)).Select(tree => tree.Item).ToList();
        var curve = new List<CurvePoint>();
        foreach (var (tree, value) in spread.Zip(referee.Survey(spread, tree => tree, 1e-4)).OrderBy(point => point.First.Size))
        {
            if (curve.Count == 0 || standard.Goal.IsBetter(standard.Goal.Sure(value), standard.Goal.Sure(curve[^1].Achieved)))
            {
                curve.Add(new CurvePoint(tree, value, standard.ErrorOf(value)));
            }
        }

        return [.. curve, new CurvePoint(best.Tree, best.Value, best.Error)];
    }

    private List<LeafInsight> Leaves()
    {
        var nodes = best.Tree.Preorder();
        var shares = Shares();
        var leaves = Enumerable.Range(0, nodes.Count).Where(number => nodes[number].IsLeaf).OrderByDescending(leaf => shares[leaf]).ToList();
        var flipped = best.Tree.IsLeaf ? [best.Value] : referee.Survey(leaves, best.Tree.Flip, 1e-3);
        return [.. leaves.Zip(flipped, (leaf, value) => new LeafInsight(leaf, nodes[leaf].IsGood, run.Budget.WasSpent ? null : shares[leaf], value))
            .OrderBy(leaf => leaf.Node)];
    }

    /// <summary>For each node, the part of all decisions in which it is a leaf that judges a choice.</summary>
    private double[] Shares()
    {
        var (weights, total) = (new double[best.Tree.Size], 0.0);
        var options = new ImportanceOptions { Kind = ImportanceKind.VisitsGivenSuccess, Runs = 2000 };
        foreach (var (state, visits) in ImportanceSampler.Estimate(space, best.Chain, options, run.Settings.Seed, run.Budget).Entries)
        {
            var (first, choices) = (space.Graph.First[state], space.Graph.End[state] - space.Graph.First[state]);
            foreach (var leaf in choices > 1 ? Enumerable.Range(first, choices).Select(choice => policy.LeafOf(state, choice)).Distinct() : [])
            {
                weights[leaf] += visits;
            }

            total += choices > 1 ? visits : 0;
        }

        return Array.ConvertAll(weights, weight => total > 0 ? weight / total : 0);
    }
}
