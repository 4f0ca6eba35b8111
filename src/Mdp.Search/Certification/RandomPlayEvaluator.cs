using Mdp.Core;
using Mdp.Learning;
using Mdp.Solvers;

namespace Mdp.Search;

/// <summary>
/// Bounds what random play achieves. Its chain has every state of the model, which makes it the most expensive tree to solve.
/// So it is solved coarsely first, and finely only if it may pass.
/// </summary>
internal sealed class RandomPlayEvaluator(Solution optimum, SearchOptions options, double precision, StageContext context)
{
    private const double CoarsePrecision = 1e-4;

    /// <summary>A space of at most this many states is solved finely at once.</summary>
    private const int SmallSpace = 20_000;

    /// <summary>For the coarse solve, in branches that the solver visits.</summary>
    private const long UsualWork = 1_250_000_000;

    /// <summary>The coarse chain.</summary>
    /// <param name="mayShowVerdict">Whether one strategy can show the verdict on the bound. Finding out is then worth exploring for.</param>
    public InducedChain Evaluate(bool mayShowVerdict)
    {
        var coarse = new SolverOptions
        {
            Precision = optimum.Space.Count <= SmallSpace ? precision : Math.Max(precision, CoarsePrecision),
            MaxNewStates = mayShowVerdict ? TreeEvaluator.FewNewStates : 0,
            MaxWork = Capped(UsualWork),
        };

        // Random play is the scale of a normalised error, so every tree's verdict needs it finely.
        var fine = new SolverOptions { Precision = precision, MaxNewStates = TreeEvaluator.MostNewStates };
        var chosen = options.Measure == ErrorMeasure.Normalised ? fine : coarse;
        return Solver.Evaluate(optimum, DecisionTree.Leaf(true).ToStrategy(), chosen, context.Quiet);
    }

    /// <summary>Random play as a tree, with bounds as fine as its verdict needs.</summary>
    /// <param name="coarse">What <see cref="Evaluate"/> gave.</param>
    /// <param name="evaluator">Solves it again.</param>
    /// <param name="mayBeAnswer">False where a tree is to be learnt whatever random play achieves.</param>
    public CertifiedTree Certify(InducedChain coarse, TreeEvaluator evaluator, bool mayBeAnswer)
    {
        var leaf = new CertifiedTree(options.Controller ? DecisionTree.Take(null) : DecisionTree.Leaf(true), coarse, evaluator.Tolerance);
        return leaf.IsUndecided && mayBeAnswer ? Decided(leaf, evaluator) : Refined(leaf, evaluator);
    }

    private long Capped(long work) => Math.Min(work, context.Budget.MaxWork ?? work);

    /// <summary>Random play leaves the stored states. Following it further is costly, so that is done only if simulation gives it a chance.</summary>
    private CertifiedTree Decided(CertifiedTree coarse, TreeEvaluator evaluator)
    {
        var simulations = new SimulationChecker(evaluator.Tolerance, options.Confidence, context);
        var simulated = simulations.Simulate(coarse);
        if (simulated is null or { Suffices: false, IsUndecided: false })
        {
            return Refined(coarse, evaluator);
        }

        // With a confidence the simulation is answer enough, so a proof gets less work.
        var work = options.Confidence is null ? 4 * UsualWork : UsualWork / 4;
        var proved = evaluator.Certify(coarse.Tree, optimum, context, Capped(work));
        var restsOnSimulation = simulated.Suffices && !proved.Suffices && evaluator.Tolerance.Attainable().MayBeMetBy(proved.Chain);
        return restsOnSimulation ? simulations.Verdict(proved, simulated) : proved;
    }

    /// <summary>Random play with the full precision, where its coarse bounds say that it passes or nearly does.</summary>
    private CertifiedTree Refined(CertifiedTree coarse, TreeEvaluator evaluator)
    {
        var width = coarse.Chain.Value.RelativeWidth;
        var errorOfWidth = evaluator.Tolerance.WithinPrecision(2 * CoarsePrecision).Error;
        var mayPass = coarse.Suffices || (width <= CoarsePrecision && coarse.Error <= evaluator.Tolerance.Error + errorOfWidth);
        return mayPass && width > precision && !context.Budget.IsSpent ? evaluator.Certify(coarse.Tree, optimum, context) : coarse;
    }
}
