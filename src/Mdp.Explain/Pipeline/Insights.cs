using Mdp.Core;
using Mdp.Importance;
using Mdp.Learning;

namespace Mdp.Explain;

/// <summary>Works out why each part of the chosen tree matters, and puts the explanation together.</summary>
internal sealed class Insights(StateSpace space, Verdict best, Referee referee, Standard standard, Run run)
{
    /// <summary>The states that the trees of the curve may follow in all, and likewise the flipped trees. Past it, intervals are wider.</summary>
    private const int SurveyedStates = 12_000_000;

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
        var curve = new List<CurvePoint>();
        foreach (var (tree, value) in smaller.Zip(referee.Survey(smaller, 1e-4, SurveyedStates)))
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
        var leaves = Enumerable.Range(0, nodes.Count).Where(number => nodes[number].IsLeaf).ToList();
        var flipped = best.Tree.IsLeaf ? [best.Value] : referee.Survey(leaves.ConvertAll(leaf => run.Budget.IsSpent ? best.Tree : best.Tree.Flip(leaf)), 1e-3, SurveyedStates);
        var (weights, total) = (new double[nodes.Count], 0.0);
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

        return [.. leaves.Zip(flipped, (number, value) =>
            new LeafInsight(number, nodes[number].IsGood, run.Budget.WasSpent ? null : total > 0 ? weights[number] / total : 0, value))];
    }
}
