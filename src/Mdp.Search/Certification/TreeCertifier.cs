using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Search;

/// <summary>Evaluates the trees of one search with the sound solver, and keeps the best. A search returns no other tree.</summary>
internal sealed class TreeCertifier(TreeProblem problem, IProgress<CertifiedTree>? progress, StageContext context)
{
    /// <summary>A tree is far from passing if it is estimated to lose this many times what is allowed.</summary>
    private const double FarFromPassing = 10;

    private readonly SimulationChecker simulations = problem.SimulationsIn(context);
    private bool metInfiniteCost = HasInfiniteCost(problem.RandomPlay);

    /// <summary>The optimum, on all the states that the trees so far have made it explore.</summary>
    public Solution Optimum { get; private set; } = problem.Optimum;

    public CertifiedTree? Best { get; private set; }

    /// <summary>The smallest tree that passes only by simulation.</summary>
    public CertifiedTree? Unproved { get; private set; }

    public CertifiedTree? OtherForm { get; private set; }

    /// <summary>About what the last evaluation cost.</summary>
    public long LastWork { get; private set; }

    /// <summary>
    /// Whether no tree has passed, where one wrong choice makes a tree fail however rarely it is met. Estimates leave out what is rare,
    /// so only an exact imitation of the reference strategy is sure to pass.
    /// </summary>
    public bool FailsOnGraph => Best is not { Suffices: true } && (problem.Surrogate.IsQualitative || metInfiniteCost)
        && Unproved is null && problem.MostNodes is null && problem.Options.C45 is null && Optimum.Space.OmittedMemory is null
        && !context.Budget.IsSpent;

    public CertifiedTree Submit(DecisionTree tree)
    {
        if (Best is not null && Best.Tree.Size == tree.Size && Best.Tree.ToJson() == tree.ToJson())
        {
            return Best;
        }

        var certified = problem.Certify(tree, Optimum, context);
        if (certified.IsUndecided)
        {
            certified = simulations.Verdict(certified, simulations.Simulate(certified));
        }

        Optimum = Optimum.On(certified.Chain.Space);
        LastWork = Work.Certifying(certified.Chain.Graph.StateCount, certified.Chain.Work, Optimum.Space.Count);
        metInfiniteCost |= HasInfiniteCost(certified);
        Consider(certified);
        return certified;
    }

    /// <summary>
    /// Estimates count all that lies past the stored states as lost. So a tree that they put far from passing gets a few runs, and is submitted
    /// if those lose less than half as much. True if it then passes by simulation.
    /// </summary>
    public bool Rescues(DecisionTree tree, double estimatedLoss, double allowedLoss)
    {
        var mayBeUnderrated = problem.Surrogate.IsOptimum && !problem.Optimum.IsClosed && estimatedLoss > FarFromPassing * allowedLoss;
        return mayBeUnderrated && problem.Given is null && problem.MostNodes is null
            && simulations.IsPromising(tree, Optimum, estimatedLoss / 2) && Submit(tree).RestsOnSimulation;
    }

    /// <summary>Keeps a tree of the form that was not asked for, if it does all that was.</summary>
    public void SubmitOtherForm(DecisionTree tree) =>
        OtherForm = problem.Certify(tree, Optimum, context) is { Suffices: true } certified ? certified : null;

    /// <summary>Takes note of a tree that is certified already.</summary>
    public void Consider(CertifiedTree certified)
    {
        if (certified.NeedsConfidence && (Unproved is null || certified.Tree.Size < Unproved.Tree.Size))
        {
            Unproved = certified;
        }

        if (Best is null || Prefers(certified, Best))
        {
            Best = certified;
            context.Log($"A tree of {certified.Tree.Size} nodes has the error {Numbers.Short(certified.Error)} (passes: {certified.Passes})");
            progress?.Report(certified);
        }
    }

    /// <summary>What a failing tree truly loses in a regret MDP. Under another objective than its own, it is taken to lose all.</summary>
    public double LossOf(CertifiedTree certified, RegretMdp mdp)
    {
        var value = certified.Chain.Runs > 0 ? certified.Chain.Value : certified.Chain.Values[0];
        return problem.Surrogate.IsOptimum ? Math.Min(mdp.InfiniteLoss, Math.Abs(mdp.Goal.Pessimistic(value) - mdp.Optimum)) : mdp.Optimum;
    }

    private static bool HasInfiniteCost(CertifiedTree certified) =>
        !certified.Chain.Space.Goal.Maximise && double.IsInfinity(certified.Chain.Values[0].Lower);

    /// <summary>
    /// Of trees that suffice, the smaller, and of equals the later, which is the more polished. Otherwise the one that comes nearer.
    /// </summary>
    private bool Prefers(CertifiedTree later, CertifiedTree earlier)
    {
        var tolerance = problem.Tolerance;
        var wantsSmallest = problem.Options.MaxNodes is null;
        var isNoLarger = later.Tree.Size <= earlier.Tree.Size;
        if (wantsSmallest && (later.Suffices || earlier.Suffices))
        {
            return later.Suffices && (!earlier.Suffices || isNoLarger);
        }

        if (wantsSmallest && (later.NeedsConfidence || earlier.NeedsConfidence))
        {
            return later.NeedsConfidence && (!earlier.NeedsConfidence || isNoLarger);
        }

        if (tolerance.AgreesOnBound(later.Chain) != tolerance.AgreesOnBound(earlier.Chain))
        {
            return tolerance.AgreesOnBound(later.Chain);
        }

        var ofLater = tolerance.Goal.Pessimistic(later.Chain.Value);
        var ofEarlier = tolerance.Goal.Pessimistic(earlier.Chain.Value);
        var tie = 2 * problem.SolverOptions.Precision * Math.Min(Math.Abs(ofLater), Math.Abs(ofEarlier));
        if (ofLater == ofEarlier || Math.Abs(ofLater - ofEarlier) <= tie)
        {
            return isNoLarger;
        }

        return problem.IsTwoSided ? later.Error < earlier.Error : tolerance.Goal.IsBetter(ofLater, ofEarlier);
    }
}
