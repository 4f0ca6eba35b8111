using Mdp.Core;
using Mdp.Learning;
using Mdp.Solvers;

namespace Mdp.Search;

/// <summary>What a tree has to achieve on a solved model. Immutable.</summary>
public sealed class TreeProblem
{
    /// <summary>The size of the tree that is shown for a bound that random play breaks, unless a smaller one is within the error.</summary>
    private const int NodesNearWorstCase = 15;

    /// <summary>A tree may wander through a model without end. Past this many new states it is judged by the bounds so far.</summary>
    private const int MostNewStates = 3_000_000;

    /// <summary>The same, where a tree can be judged by simulation instead, or where a smaller one is known to need that.</summary>
    private const int FewNewStates = 200_000;

    private const int MostNewStatesOfRandomPlay = 200_000;
    private const long WorkForRandomPlay = 1_250_000_000;
    private const int SmallSpace = 20_000;
    private const double CoarsePrecision = 1e-4;

    private readonly Guide guide;

    private TreeProblem(Solution optimum, InducedChain? given, SearchOptions options, SolverOptions forSolver, StageContext context)
    {
        (Optimum, Given, Options, ForSolver) = (optimum, given, options, forSolver);
        (Reference, Holds) = given is null ? (optimum.Value, optimum.Holds) : (given.Value, given.Holds);
        var random = EvaluateRandomPlay(context);
        var tolerance = new Tolerance(optimum.Space.Goal, Reference, options.Error)
        {
            Measure = options.Measure,
            Random = random.Value,
            BetterIsFree = given is not null && !IsTwoSided,
            Broken = IsShownByOneStrategy ? optimum.Space.Objective.Bound : null,
            MustKeepBound = given is not null && Holds == true && !IsWitness,
            AimsAtError = !IsShownByOneStrategy || (random.Holds == false && !IsWitness),
        };
        Tolerance = options.Error > 0 ? tolerance : tolerance.WithinPrecision(options.Precision);
        var leaf = new CertifiedTree(options.Controller ? DecisionTree.Take(null) : DecisionTree.Leaf(true), random, Tolerance);
        RandomPlay = leaf.IsUndecided && !Imitates && options.C45 is null ? Decided(leaf, context) : Refined(leaf, context);
        guide = IsSolvedByRandomPlay ? new Guide(optimum, null) : Guides.For(optimum, Tolerance, ForSolver, context);
    }

    /// <summary>The error that passes, in its measure. Intervals cannot show one of 0, so that has become one within the precision.</summary>
    public double AllowedError => Tolerance.Error;

    /// <summary>How finely the optimum was solved, and trees are.</summary>
    public SolverOptions ForSolver { get; }

    /// <summary>Bounds on the value that errors are measured from: the optimum, or the given strategy's.</summary>
    public Interval Reference { get; }

    /// <summary>Whether that value keeps the objective's bound; <see langword="null"/> if that is undecided, or there is none.</summary>
    public bool? Holds { get; }

    /// <summary>The tree of one leaf. Its bounds are wide where they are costly.</summary>
    public CertifiedTree RandomPlay { get; }

    /// <summary>Whether <see cref="RandomPlay"/> is the answer, so that nothing need be learnt.</summary>
    public bool IsSolvedByRandomPlay => !Imitates && Options.C45 is null && RandomPlay.Suffices
        && (Options.MaxNodes is null || RandomPlay.Error <= LeastError);

    /// <summary>
    /// The solution whose liberal strategy is worth imitating. It is the optimum, unless that is infinite or a bound of 0 or 1 is broken:
    /// those are questions about the graph, and the guide then has the same graph with values that tell its choices apart.
    /// </summary>
    public Solution Guide => guide.Solution;

    /// <summary>How often a tree that imitates a given strategy must agree with it.</summary>
    internal double LeastAgreement => 1 - (Options.Measure == ErrorMeasure.Absolute ? 0.01 : AllowedError);

    internal Solution Optimum { get; }

    internal InducedChain? Given { get; }

    internal SearchOptions Options { get; }

    internal Tolerance Tolerance { get; }

    /// <summary>Whether the tree must also agree with a given strategy.</summary>
    internal bool Imitates => Given is not null && Options.OnlyImitates;

    /// <summary>
    /// Under a bound that a given strategy does not break, doing "better" means coming nearer to breaking it, and so is an error too.
    /// </summary>
    internal bool IsTwoSided => Given is not null && Optimum.Space.Objective.Bound is not null && Holds != false && !IsWitness;

    /// <summary>Whether the bound speaks of some strategy.</summary>
    private bool IsWitness => Optimum.Space.Objective.IsWitness;

    /// <summary>Whether one strategy proves the verdict: it breaks a bound on all of them, or meets one on some.</summary>
    private bool IsShownByOneStrategy => Holds == IsWitness;

    internal int? MostNodes => Options.MaxNodes ?? (Tolerance is { Broken: not null, AimsAtError: true } ? NodesNearWorstCase : null);

    /// <summary>The least error that the intervals can show.</summary>
    private double LeastError => Tolerance.WithinPrecision(4 * ForSolver.Precision).Error;

    /// <summary>Sets the problem.</summary>
    /// <param name="optimum">The optimum, solved with <see cref="SearchOptions.ForSolver"/>.</param>
    /// <param name="given">The chain of a strategy to explain in place of the optimum, if any.</param>
    /// <param name="options">What is asked of the tree.</param>
    /// <param name="context">Cancellation, limits and the log.</param>
    public static TreeProblem From(Solution optimum, InducedChain? given = null, SearchOptions? options = null, StageContext? context = null)
    {
        ArgumentNullException.ThrowIfNull(optimum);
        (options, context) = (options ?? new(), context ?? new());
        var problem = new TreeProblem(optimum, given, options, options.ForSolver, context);
        if (options.Measure == ErrorMeasure.Normalised
            && double.IsInfinity(problem.RandomPlay.Chain.Value.Lower) != double.IsInfinity(problem.Reference.Lower))
        {
            throw new InputException("random play is infinitely far from the optimum here, so a normalised error has no scale; "
                + "use a relative or an absolute one");
        }

        return problem.FinerOptions() is { } finer && !context.Budget.IsSpent ? problem.SolvedWith(finer, context) : problem;
    }

    /// <summary>A bound on the error of a tree whose value lies in an interval.</summary>
    public double ErrorOf(Interval value) => Tolerance.ErrorOf(value);

    /// <summary>A bound on the distance of a value from the optimum, even where a strategy is given.</summary>
    public double ErrorAgainstOptimum(Interval value) => (Tolerance with { Reference = Optimum.Value, BetterIsFree = false }).ErrorOf(value);

    /// <summary>Evaluates a tree on the optimum's states, or on more that an earlier tree has explored.</summary>
    internal CertifiedTree Certify(DecisionTree tree, Solution optimum, StageContext context, long mostWork = long.MaxValue)
    {
        var options = new SolverOptions
        {
            Precision = ForSolver.Precision,
            DecidesBound = Tolerance.Broken is not null || Tolerance.MustKeepBound,
            MaxNewStates = Options.Confidence is not null || RandomPlay is { NeedsConfidence: true } ? FewNewStates : MostNewStates,
            MaxWork = mostWork,
        };
        return new CertifiedTree(tree, Solver.Evaluate(optimum, tree.ToStrategy(), options, context.Quiet), Tolerance);
    }

    internal SimulationJudge JudgeIn(StageContext context) => new(Tolerance, Options.Confidence, context);

    /// <summary>How much a tree may lose in the guide's regret MDP and still pass.</summary>
    internal double AllowedLoss(RegretMdp mdp)
    {
        var aim = Tolerance.Attainable();
        aim = Options.MaxNodes is null ? aim : aim with { Error = LeastError, Broken = null };
        var worst = guide.WorstValue ?? (aim.WorstValue() + Optimum.Space.Goal.Offset);
        var room = mdp.Goal.Maximise ? mdp.Optimum - worst : worst - mdp.Optimum;
        return !double.IsFinite(worst) ? double.MaxValue : Math.Max(0, room * (1 - 1e-6));
    }

    /// <summary>
    /// How finely to solve again; null if the solve was fine enough. For an error that is not relative to the values that the solver works with,
    /// that is known only once the values are.
    /// </summary>
    private SolverOptions? FinerOptions()
    {
        var relative = Tolerance.AllowedDistance / Optimum.Values[0].Upper;
        return (Options.Measure != ErrorMeasure.Relative || Optimum.Space.Goal.Offset > 0) && double.IsFinite(relative)
            && Options.ForRelativeError(relative) is var needed
            && (needed.Precision < ForSolver.Precision / 2 || needed.StatePrecision < ForSolver.StatePrecision / 20) ? needed : null;
    }

    private TreeProblem SolvedWith(SolverOptions finer, StageContext context)
    {
        var optimum = Optimum.IsClosed
            ? Solver.Solve(Optimum.Space, finer, context)
            : Solver.Solve(Optimum.Space.Model, Optimum.Space.Objective, finer, context);
        var given = Given is null ? null : Solver.Evaluate(optimum, Given.Strategy, finer with { StatePrecision = null }, context);
        return context.Budget.WasSpent ? this : new TreeProblem(optimum, given, Options, finer, context);
    }

    private InducedChain EvaluateRandomPlay(StageContext context)
    {
        if (Options.Measure == ErrorMeasure.Normalised)
        {
            return Solver.Evaluate(Optimum, DecisionTree.Leaf(true).ToStrategy(),
                new SolverOptions { Precision = ForSolver.Precision, MaxNewStates = MostNewStates }, context.Quiet);
        }

        var fine = ForSolver.Precision;
        var options = new SolverOptions
        {
            Precision = Optimum.Space.Count <= SmallSpace ? fine : Math.Max(fine, CoarsePrecision),
            MaxNewStates = IsShownByOneStrategy ? MostNewStatesOfRandomPlay : 0,
            MaxWork = WorkForRandomPlay,
        };
        return Solver.Evaluate(Optimum, DecisionTree.Leaf(true).ToStrategy(), options, context.Quiet);
    }

    /// <summary>Random play leaves the stored states. Following it further is costly, so that is done only if simulation gives it a chance.</summary>
    private CertifiedTree Decided(CertifiedTree coarse, StageContext context)
    {
        var judge = JudgeIn(context);
        var sampled = judge.Sample(coarse, attempt: 1);
        if (sampled is null or { Suffices: false, IsUndecided: false })
        {
            return Refined(coarse, context);
        }

        var proved = Certify(coarse.Tree, Optimum, context, Options.Confidence is null ? 4 * WorkForRandomPlay : WorkForRandomPlay / 4);
        return sampled.Suffices && !proved.Suffices && Tolerance.Attainable().MayBeMetBy(proved.Chain) ? judge.Verdict(proved, sampled) : proved;
    }

    /// <summary>Random play with the full precision, where its coarse bounds say that it passes or nearly does.</summary>
    private CertifiedTree Refined(CertifiedTree coarse, StageContext context)
    {
        var width = coarse.Chain.Value.RelativeWidth;
        var isNear = coarse.Suffices
            || (width <= CoarsePrecision && coarse.Error <= Tolerance.Error + Tolerance.WithinPrecision(2 * CoarsePrecision).Error);
        return isNear && width > ForSolver.Precision && !context.Budget.IsSpent ? Certify(coarse.Tree, Optimum, context) : coarse;
    }
}
