using Mdp.Core;
using Mdp.Importance;
using Mdp.Learning;

namespace Mdp.Search;

/// <summary>
/// Finds a tree where estimates cannot tell what passes: the value must stay near a given strategy's on both sides, or depends on very rare branches.
/// It imitates the strategy, exactly if it must, and then cuts the tree down. Every step is judged by the certifier.
/// </summary>
internal sealed class CertifiedImitation(TreeProblem problem, StateImportance importance, TreeCertifier certifier, StageContext context)
{
    private readonly Dictionary<string, bool> verdicts = [];
    private readonly Dictionary<DecisionTree, double> errors = [];
    private readonly WorkMeter meter = WorkMeter.Within(context.Budget, SearchPolicy.MostWorkToFind);
    private DecisionTree? smallest;

    /// <summary>Returns the best tree of each size that was tried.</summary>
    public List<DecisionTree> Run()
    {
        certifier.Consider(problem.RandomPlay);
        if (problem.Options.C45 is { } options)
        {
            Suffices(C45.Learn(Samples(importance, withIndifferentStates: true), options, context));
        }

        var searches = problem.Options.Learner == TreeLearner.Search;
        if (problem.Options.C45 is null || searches)
        {
            Imitate();
        }

        for (var hasShrunk = searches; hasShrunk && smallest is { } tree;)
        {
            hasShrunk = Cuts(tree).TakeWhile(_ => HasWorkLeft).Any(Suffices);
        }

        return [.. errors.Keys.OrderBy(tree => errors[tree]).DistinctBy(tree => tree.Size)];
    }

    private bool HasWorkLeft => !meter.IsOverdrawn && !context.Budget.IsSpent;

    /// <summary>The tree with one test replaced by one of its subtrees, the largest cuts first.</summary>
    private static IEnumerable<DecisionTree> Cuts(DecisionTree tree) =>
        from node in tree.Preorder().Index()
        from kept in node.Item.IsLeaf ? [] : new[] { node.Item.Yes, node.Item.No }
        orderby kept.Size - node.Item.Size
        select tree.Replace(node.Index, kept);

    private void Imitate()
    {
        foreach (var withIndifferentStates in (bool[])[false, true])
        {
            if (smallest is null)
            {
                C45.LearnSmallest(Samples(importance, withIndifferentStates), trees => [.. trees.Select(Suffices)], context);
            }
        }

        if (smallest is null && !context.Budget.IsSpent)
        {
            Suffices(Id3.Learn(Samples(StateImportance.Even(importance.Chain), withIndifferentStates: true), 0, context));
        }
    }

    private SampleTable Samples(StateImportance weights, bool withIndifferentStates)
    {
        var space = weights.Chain.Space;
        var states = weights.Decisions().Select(decision => decision.State).ToArray();
        var columns = problem.Options.RichTests ? StateColumns.Of(space, states, Vocabulary.Of(space).Visible, richTests: true, context.Budget) : [];
        var conditions = columns.Select(column => column.Feature).Where(feature => feature.IsCondition).Select(feature => feature.Name);
        var options = new SampleOptions
        {
            ForController = problem.Options.Controller,
            IncludesIndifferentStates = withIndifferentStates,
            Conditions = [.. conditions],
        };
        return SampleTable.From(weights, options, context);
    }

    private bool Suffices(DecisionTree tree)
    {
        if (!verdicts.TryGetValue(tree.ToJson(), out var suffices))
        {
            var fits = problem.Fits(tree);
            var certified = fits ? certifier.Submit(tree) : problem.Certify(tree, certifier.Optimum, context);
            meter.Add(Work.Certifying(certified.Chain.Graph.StateCount, certified.Chain.Work, certifier.Optimum.Space.Count));
            meter.Add(Work.Proposing(tree.Size));
            verdicts[tree.ToJson()] = suffices = certified.Suffices && problem.AgreesEnough(tree, importance);
            errors[tree] = certified.Error;
        }

        if (suffices && (smallest is null || tree.Size < smallest.Size))
        {
            smallest = tree;
        }

        return suffices;
    }
}
