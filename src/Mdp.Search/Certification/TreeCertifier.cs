using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Search;

/// <summary>Evaluates trees with the sound solver and keeps the best. No tree is returned that has not come through here.</summary>
internal sealed class TreeCertifier(TreeProblem problem, IProgress<CertifiedTree>? progress, StageContext context)
{
    private readonly SimulationJudge judge = problem.JudgeIn(context);

    /// <summary>The trees that were judged, of which random play is the first.</summary>
    private int attempts = 1;

    /// <summary>The optimum, on all the states that the trees so far have made it explore.</summary>
    public Solution Optimum { get; private set; } = problem.Optimum;

    public CertifiedTree? Best { get; private set; }

    /// <summary>The smallest tree that passes only by simulation.</summary>
    public CertifiedTree? Unproved { get; private set; }

    public CertifiedTree? OtherForm { get; private set; }

    /// <summary>About what the last evaluation cost.</summary>
    public long LastWork { get; private set; }

    public CertifiedTree Submit(DecisionTree tree)
    {
        if (Best is not null && Best.Tree.Size == tree.Size && Best.Tree.ToJson() == tree.ToJson())
        {
            return Best;
        }

        var certified = problem.Certify(tree, Optimum, context);
        if (certified.IsUndecided)
        {
            certified = judge.Verdict(certified, judge.Sample(certified, ++attempts));
        }
        Optimum = Optimum.On(certified.Chain.Space);
        LastWork = Work.Certifying(certified.Chain.Graph.StateCount, certified.Chain.Work, Optimum.Space.Count);
        Consider(certified);
        return certified;
    }

    /// <summary>
    /// Estimates count all that lies past the stored states as lost. So a tree that they call hopeless gets a few runs, and is submitted if those go
    /// far better. True if it then passes by simulation.
    /// </summary>
    public bool Rescues(DecisionTree tree, double estimatedLoss, double allowedLoss) =>
        problem.Guide == problem.Optimum && !problem.Optimum.IsClosed && problem.Given is null && problem.MostNodes is null
        && estimatedLoss > 10 * allowedLoss && judge.IsPromising(tree, Optimum, estimatedLoss / 2) && Submit(tree).RestsOnSimulation;

    /// <summary>Keeps a tree of the form that was not asked for, if it does all that was.</summary>
    public void SubmitOtherForm(DecisionTree tree) =>
        OtherForm = problem.Certify(tree, Optimum, context) is { Suffices: true } certified ? certified : null;

    public void Consider(CertifiedTree certified)
    {
        Unproved = certified.NeedsConfidence && !(Unproved?.Tree.Size <= certified.Tree.Size) ? certified : Unproved;
        if (Best is null || Prefers(certified, Best))
        {
            Best = certified;
            context.Log($"A tree of {certified.Tree.Size} nodes has the error {Numbers.Short(certified.Error)} (passes: {certified.Passes})");
            progress?.Report(certified);
        }
    }

    /// <summary>What a tree truly loses in a regret MDP. Where that has another goal than the objective, only that it loses much is known.</summary>
    public double LossOf(CertifiedTree certified, RegretMdp mdp)
    {
        var value = certified.Chain.Runs > 0 ? certified.Chain.Value : certified.Chain.Values[0];
        return problem.Guide == problem.Optimum ? Math.Min(mdp.InfiniteLoss, Math.Abs(mdp.Goal.Sure(value) - mdp.Optimum)) : mdp.Optimum;
    }

    /// <summary>
    /// Of trees that suffice, the smaller, and of equals the later, which is the more polished. Otherwise the one that comes nearer.
    /// </summary>
    private bool Prefers(CertifiedTree a, CertifiedTree b)
    {
        var tolerance = problem.Tolerance;
        if (problem.Options.MaxNodes is null && (a.Suffices || b.Suffices))
        {
            return a.Suffices && (!b.Suffices || a.Tree.Size <= b.Tree.Size);
        }

        if (problem.Options.MaxNodes is null && (a.NeedsConfidence || b.NeedsConfidence))
        {
            return a.NeedsConfidence && (!b.NeedsConfidence || a.Tree.Size <= b.Tree.Size);
        }

        if (tolerance.AgreesOnBound(a.Chain) != tolerance.AgreesOnBound(b.Chain))
        {
            return tolerance.AgreesOnBound(a.Chain);
        }

        var (own, other) = (tolerance.Goal.Sure(a.Chain.Value), tolerance.Goal.Sure(b.Chain.Value));
        if (own == other || Math.Abs(own - other) <= 2 * problem.ForSolver.Precision * Math.Min(Math.Abs(own), Math.Abs(other)))
        {
            return a.Tree.Size <= b.Tree.Size;
        }

        return problem.IsTwoSided ? a.Error < b.Error : tolerance.Goal.IsBetter(own, other);
    }
}
