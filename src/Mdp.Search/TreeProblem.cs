using System.ComponentModel;
using Mdp.Core;
using Mdp.Learning;
using Mdp.Solvers;

namespace Mdp.Search;

/// <summary>What a tree has to achieve on a solved model. Immutable.</summary>
public sealed class TreeProblem
{
    /// <summary>The size of the tree that is shown for a bound that random play breaks, unless a smaller one is within the error.</summary>
    private const int NodesNearWorstCase = 15;

    /// <summary>The share of decisions in which an imitation may differ, where the error is absolute and so says nothing of shares.</summary>
    private const double DefaultDisagreement = 0.01;

    private readonly TreeEvaluator evaluator;

    /// <summary>How many simulations had drawn on the confidence by the time that the problem was set.</summary>
    private readonly int earlierSimulations;

    private TreeProblem(Solution optimum, InducedChain? given, SearchOptions options, SolverOptions solverOptions, StageContext context)
    {
        Optimum = optimum;
        Given = given;
        Options = options;
        SolverOptions = solverOptions;
        Holds = given is null ? optimum.Holds : given.Holds;

        var randomPlay = new RandomPlayEvaluator(optimum, options, solverOptions.Precision, context);
        var coarse = randomPlay.Evaluate(mayShowVerdict: Holds == optimum.Space.Objective.IsWitness);
        Tolerance = Tolerance.For(optimum, given, coarse, options);
        evaluator = new TreeEvaluator(Tolerance, solverOptions.Precision, MaySimulate: options.Confidence is not null);
        RandomPlay = randomPlay.Certify(coarse, evaluator, mayBeAnswer: !MustLearn);
        evaluator = evaluator with { MaySimulate = evaluator.MaySimulate || RandomPlay.NeedsConfidence };
        earlierSimulations = context.Budget.Confidence.Drawn;

        var surrogates = new SurrogateSelector(optimum, Tolerance, WorstPassingValue(), solverOptions, context);
        Surrogate = IsSolvedByRandomPlay ? surrogates.OptimumItself() : surrogates.Select();
    }

    /// <summary>The error that passes, in its measure. Intervals cannot show one of 0, so that has become one within the precision.</summary>
    public double AllowedError => Tolerance.Error;

    /// <summary>Bounds on the value that errors are measured from: the optimum, or the given strategy's.</summary>
    public Interval Reference => Tolerance.Reference;

    /// <summary>Whether that value keeps the objective's bound; <see langword="null"/> if that is undecided, or there is none.</summary>
    public bool? Holds { get; }

    /// <summary>The tree of one leaf. Its bounds are wide where they are costly.</summary>
    public CertifiedTree RandomPlay { get; }

    /// <summary>Whether <see cref="RandomPlay"/> is the answer, so that nothing need be learnt.</summary>
    public bool IsSolvedByRandomPlay => !MustLearn && RandomPlay.Suffices && (Options.MaxNodes is null || RandomPlay.Error <= LeastError);

    /// <summary>How finely the optimum was solved, and trees are.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public SolverOptions ForSolver => SolverOptions;

    /// <summary>The solution whose liberal strategy is worth imitating. <see cref="ReferenceStrategy"/> gives that strategy.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public Solution Guide => Surrogate.Solution;

    internal Solution Optimum { get; }

    /// <summary>The chain of the strategy that is explained in place of the optimum, if any.</summary>
    internal InducedChain? Given { get; }

    internal SearchOptions Options { get; }

    /// <summary>How finely the optimum was solved, and trees are.</summary>
    internal SolverOptions SolverOptions { get; }

    internal Tolerance Tolerance { get; }

    internal Surrogate Surrogate { get; }

    /// <summary>Whether the tree must also agree with a given strategy.</summary>
    internal bool Imitates => Given is not null && Options.Learner == TreeLearner.C45;

    /// <summary>How often such a tree must agree with it.</summary>
    internal double LeastAgreement => 1 - (Options.Measure == ErrorMeasure.Absolute ? DefaultDisagreement : AllowedError);

    /// <summary>Whether doing better than a given strategy is an error too.</summary>
    internal bool IsTwoSided => Given is not null && !Tolerance.BetterIsFree;

    internal int? MostNodes => Options.MaxNodes ?? (Tolerance.AimsAtWorstCase ? NodesNearWorstCase : null);

    /// <summary>Whether a learnt tree was asked for, so that random play is no answer however well it does.</summary>
    private bool MustLearn => Imitates || Options.C45 is not null;

    /// <summary>The least error that the intervals can show.</summary>
    private double LeastError => Tolerance.WithinPrecision(4 * SolverOptions.Precision).Error;

    /// <summary>Sets the problem.</summary>
    /// <param name="optimum">The optimum, solved with <see cref="SearchOptions.ToSolverOptions"/>.</param>
    /// <param name="given">The chain of a strategy to explain in place of the optimum, if any.</param>
    /// <param name="options">What is asked of the tree.</param>
    /// <param name="context">Cancellation, limits and the log. All the simulations under one context share one confidence.</param>
    public static TreeProblem From(Solution optimum, InducedChain? given = null, SearchOptions? options = null, StageContext? context = null)
    {
        ArgumentNullException.ThrowIfNull(optimum);
        InducedChain.RequireFair(given?.Unfairness);
        options ??= new();
        context ??= new();
        var problem = new TreeProblem(optimum, given, options, options.ToSolverOptions(), context);
        problem.RequireScale();
        return problem.FinerOptions() is { } finer && !context.Budget.IsSpent ? problem.SolvedWith(finer, context) : problem;
    }

    /// <summary>
    /// The chain of the strategy that a tree is learnt from: the given one, or else a liberal strategy that attains the optimum.
    /// Where only the graph matters, as for an infinite reward or a bound of 0 or 1, it is optimal on the same graph with other probabilities,
    /// under which runs do reach the states that matter.
    /// </summary>
    public InducedChain ReferenceStrategy(StageContext? context = null) =>
        Given ?? LiberalStrategy.From(Optimum.Space.Goal.IsLongRun ? Optimum : Surrogate.Solution, SolverOptions, context).Chain;

    /// <summary>A bound on the error of a tree whose value lies in an interval.</summary>
    public double ErrorOf(Interval value) => Tolerance.ErrorOf(value);

    /// <summary>A bound on the distance of a value from the optimum, even where a strategy is given.</summary>
    public double ErrorAgainstOptimum(Interval value) => (Tolerance with { Reference = Optimum.Value, BetterIsFree = false }).ErrorOf(value);

    /// <summary>Evaluates a tree on the optimum's states, or on more that an earlier tree has explored.</summary>
    internal CertifiedTree Certify(DecisionTree tree, Solution optimum, StageContext context) => evaluator.Certify(tree, optimum, context);

    internal SimulationChecker SimulationsIn(StageContext context) => new(Tolerance, Options.Confidence, context, earlierSimulations);

    /// <summary>As a solver's value. Under a limit on nodes the best tree is wanted, so the search aims at the optimum itself.</summary>
    private double WorstPassingValue()
    {
        var aim = Tolerance.Attainable();
        if (Options.MaxNodes is not null)
        {
            aim = aim with { Error = LeastError, BoundToShow = null };
        }

        return Optimum.Space.Goal.ToSolved(aim.WorstValue());
    }

    private void RequireScale()
    {
        var reference = Given?.Values[0] ?? Optimum.Values[0];
        if (Options.Measure == ErrorMeasure.Normalised && double.IsInfinity(RandomPlay.Chain.Values[0].Lower) != double.IsInfinity(reference.Lower))
        {
            throw new InputException("random play is infinitely far from the optimum here, so a normalised error has no scale; "
                + "use a relative or an absolute one");
        }
    }

    /// <summary>
    /// How finely to solve again; null if the solve was fine enough. A solver's precision is relative to its own values.
    /// How much of that any other error needs is known only once the values are.
    /// </summary>
    private SolverOptions? FinerOptions()
    {
        var relativeError = Tolerance.AllowedDistance / Optimum.Values[0].Upper;
        var wasKnownBefore = Options.Measure == ErrorMeasure.Relative && Optimum.Space.Goal.Offset == 0;
        if (wasKnownBefore || !double.IsFinite(relativeError))
        {
            return null;
        }

        var needed = Options.ForRelativeError(relativeError);
        var isMuchFiner = needed.Precision < SolverOptions.Precision / 2 || needed.StatePrecision < SolverOptions.StatePrecision / 20;
        return isMuchFiner ? needed : null;
    }

    private TreeProblem SolvedWith(SolverOptions finer, StageContext context)
    {
        var optimum = Optimum.IsClosed
            ? Solver.Solve(Optimum.Space, finer, context)
            : Solver.Solve(Optimum.Space.Model, Optimum.Space.Objective, finer, context);
        var given = Given is null ? null : Solver.Evaluate(optimum, Given.Strategy, finer with { StatePrecision = null }, context);
        return context.Budget.WasSpent ? this : new TreeProblem(optimum, given, Options, finer, context);
    }
}
