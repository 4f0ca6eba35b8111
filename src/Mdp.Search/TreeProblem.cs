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

    private const int MostNewStatesOfRandomPlay = 200_000;
    private const int SmallSpace = 20_000;
    private const double CoarsePrecision = 1e-4;

    private readonly Guide guide;

    private TreeProblem(Solution optimum, InducedChain? given, SearchOptions options, StageContext context)
    {
        (Optimum, Given, Options) = (optimum, given, options);
        (Reference, Holds) = given is null ? (optimum.Value, optimum.Holds) : (given.Value, given.Holds);
        var random = EvaluateRandomPlay(context);
        Tolerance = new Tolerance(optimum.Space.Goal, Reference, options.AllowedError)
        {
            BetterIsFree = given is not null && !IsTwoSided,
            Broken = Holds == false ? optimum.Space.Objective.Bound : null,
            MustKeepBound = given is not null && Holds == true,
            AimsAtError = Holds != false || random.Holds == false,
        };
        RandomPlay = Refined(new CertifiedTree(DecisionTree.Leaf(true), random, Tolerance), context);
        guide = IsSolvedByRandomPlay ? new Guide(optimum, null) : Guides.For(optimum, Tolerance, options.ForSolver, context);
    }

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

    internal Solution Optimum { get; }

    internal InducedChain? Given { get; }

    internal SearchOptions Options { get; }

    internal Tolerance Tolerance { get; }

    /// <summary>Whether the tree must also agree with a given strategy.</summary>
    internal bool Imitates => Given is not null && Options.OnlyImitates;

    /// <summary>Under a bound that a given strategy does not break, doing "better" means coming nearer to breaking it, and so is an error too.</summary>
    internal bool IsTwoSided => Given is not null && Optimum.Space.Objective.Bound is not null && Holds != false;

    internal int? MostNodes => Options.MaxNodes ?? (Tolerance is { Broken: not null, AimsAtError: true } ? NodesNearWorstCase : null);

    /// <summary>The least error that the intervals can show.</summary>
    private double LeastError => 4 * Options.ForSolver.Precision;

    /// <summary>Sets the problem.</summary>
    /// <param name="optimum">The optimum, solved with <see cref="SearchOptions.ForSolver"/>.</param>
    /// <param name="given">The chain of a strategy to explain in place of the optimum, if any.</param>
    /// <param name="options">What is asked of the tree.</param>
    /// <param name="context">Cancellation, limits and the log.</param>
    public static TreeProblem From(Solution optimum, InducedChain? given = null, SearchOptions? options = null, StageContext? context = null) =>
        new(optimum ?? throw new ArgumentNullException(nameof(optimum)), given, options ?? new(), context ?? new());

    /// <summary>A bound on the error of a tree whose value lies in an interval.</summary>
    public double ErrorOf(Interval value) => Tolerance.ErrorOf(value);

    /// <summary>A bound on the distance of a value from the optimum, even where a strategy is given.</summary>
    public double ErrorAgainstOptimum(Interval value) => (Tolerance with { Reference = Optimum.Value, BetterIsFree = false }).ErrorOf(value);

    /// <summary>Evaluates a tree on the optimum's states, or on more that an earlier tree has explored.</summary>
    internal CertifiedTree Certify(DecisionTree tree, Solution optimum, StageContext context)
    {
        var options = new SolverOptions
        {
            Precision = Options.ForSolver.Precision,
            DecidesBound = Tolerance.Broken is not null || Tolerance.MustKeepBound,
            MaxNewStates = MostNewStates,
        };
        return new CertifiedTree(tree, Solver.Evaluate(optimum, tree.ToStrategy(), options, context.Quiet), Tolerance);
    }

    /// <summary>How much a tree may lose in the guide's regret MDP and still pass.</summary>
    internal double AllowedLoss(RegretMdp mdp)
    {
        var aim = Tolerance.Attainable();
        aim = Options.MaxNodes is null ? aim : aim with { Error = LeastError, Broken = null };
        var worst = guide.WorstValue ?? aim.WorstValue();
        var room = mdp.Goal.Maximise ? mdp.Optimum - worst : worst - mdp.Optimum;
        return double.IsInfinity(worst) ? double.MaxValue : Math.Max(0, room * (1 - 1e-6));
    }

    private InducedChain EvaluateRandomPlay(StageContext context)
    {
        var fine = Options.ForSolver.Precision;
        var options = new SolverOptions
        {
            Precision = Optimum.Space.Count <= SmallSpace ? fine : Math.Max(fine, CoarsePrecision),
            MaxNewStates = Holds == false ? MostNewStatesOfRandomPlay : 0,
            MaxWork = Work.ForRandomPlay,
        };
        return Solver.Evaluate(Optimum, Strategy.Uniform, options, context.Quiet);
    }

    /// <summary>Random play with the full precision, where its coarse bounds say that it passes or nearly does.</summary>
    private CertifiedTree Refined(CertifiedTree coarse, StageContext context)
    {
        var width = coarse.Chain.Value.RelativeWidth;
        var isNear = coarse.Suffices || (width <= CoarsePrecision && coarse.Error <= Tolerance.Error + (2 * CoarsePrecision));
        return isNear && width > Options.ForSolver.Precision && !context.Budget.IsSpent ? Certify(coarse.Tree, Optimum, context) : coarse;
    }
}
