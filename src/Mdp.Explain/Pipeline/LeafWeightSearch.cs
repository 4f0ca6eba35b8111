using Mdp.Learning;

namespace Mdp.Explain;

/// <summary>
/// The paper's learner: C4.5 with the largest least leaf weight M that keeps the error. The error is not monotone in M,
/// so M comes down a ladder, the step where trees begin to pass is searched more finely, and the smallest tree that passed wins.
/// </summary>
internal sealed class LeafWeightSearch(Teacher teacher, Workshop workshop, Run run)
{
    private const double Step = 1.6;
    private const int Rungs = 4;
    private const int LargestTree = 1001;

    private readonly List<(DecisionTree Tree, double Loss)> learnt = [];

    /// <summary>A further demand on a tree, besides its value.</summary>
    public Func<DecisionTree, bool> Accepts { get; init; } = _ => true;

    /// <summary>
    /// Hands the trees that seem to pass to the referee, smallest first, and returns all that were learnt, with their estimated losses.
    /// </summary>
    public List<(DecisionTree Tree, double Loss)> Run(Referee referee)
    {
        // A state whose choices are all good only blurs the samples, unless a tree then picks just those that wait for ever.
        var samples = teacher.Samples(withIndifferentStates: false);
        run.Begin(Stage.Learning, null);
        if (run.Settings.C45 is { } given)
        {
            Learn(samples, [given]);
        }
        else if (!Descend(samples) && !run.Objective.Goal.StayingIsBest
            && teacher.Samples(withIndifferentStates: true) is var all && all.Count > samples.Count)
        {
            Descend(all);
        }

        var fitting = learnt.Where(item => item.Tree.Size <= (run.Settings.MaxNodes ?? int.MaxValue)).DistinctBy(item => item.Tree.ToJson()).ToList();
        var passing = fitting.Where(item => item.Loss <= workshop.Allowed * 1.002 && Accepts(item.Tree))
            .OrderBy(item => item.Tree.Size).ThenBy(item => item.Loss);
        if (!passing.TakeWhile(_ => !run.Budget.IsSpent).Any(item => referee.Submit(item.Tree).Suffices)
            && fitting.Count > 0 && run.Settings.Learner == Learner.C45)
        {
            referee.Submit(fitting.MinBy(item => (item.Loss, item.Tree.Size)).Tree);
        }

        return learnt;
    }

    /// <summary>False if no M gives a tree that seems to pass.</summary>
    private bool Descend(SampleTable samples)
    {
        if (run.Budget.IsSpent)
        {
            return false;
        }

        var (table, start) = (samples.Ranked, learnt.Count);
        var weight = Math.Min(table.Weight.Where((_, row) => table.IsGood[row]).Sum(), table.Weight.Where((_, row) => !table.IsGood[row]).Sum());
        for (; weight > 0.5 && !run.Budget.IsSpent && learnt.Skip(start).All(item => item.Tree.Size <= LargestTree); weight /= Math.Pow(Step, Rungs))
        {
            if (Learn(samples, Ladder(weight, Step, Rungs)) is >= 0 and var rung)
            {
                Learn(samples, Ladder(weight / Math.Pow(Step, rung - 1 + 0.125), Math.Pow(Step, 0.125), 7));
                return true;
            }
        }

        return Learn(samples, [new C45Options { LeastLeafWeight = 0, Confidence = 0.5 }]) >= 0;
    }

    private static C45Options[] Ladder(double top, double step, int count) =>
        [.. Enumerable.Range(0, count).Select(i => new C45Options { LeastLeafWeight = top / Math.Pow(step, i) })];

    /// <summary>Learns a tree for each of the options, and returns the place of the first that seems to pass, or -1.</summary>
    private int Learn(SampleTable samples, C45Options[] options)
    {
        var trees = new DecisionTree[options.Length];
        _ = samples.Ranked;
        run.Budget.ForEach(options.Length, (i, _) => trees[i] = C45.Learn(samples, options[i], run.Budget));
        if (run.Budget.IsSpent)
        {
            return -1;
        }

        var batch = trees.Zip(workshop.Estimate([.. trees.Select(tree => (workshop.Features.ToSketch(tree), double.PositiveInfinity))])).ToList();
        learnt.AddRange(batch);
        return batch.FindIndex(item => item.Second <= workshop.Allowed && Accepts(item.First));
    }
}
