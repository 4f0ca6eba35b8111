using Mdp.Core;
using Mdp.Formats;
using Mdp.Importance;
using Mdp.Learning;
using Mdp.Search;
using Microsoft.Extensions.Logging;

namespace Mdp.Explain;

/// <summary>
/// The way in: say what to ask of a model, then check, explain or evaluate. Immutable and thread-safe: each setting gives a new explainer.
/// Bad input throws <see cref="InputException"/>. A limit or a cancellation throws nothing: the result has the best true bounds so far, and says why
/// it stopped. Where memory runs out before there is a result, <see cref="InsufficientMemoryException"/> says so.
/// </summary>
public sealed class Explainer
{
    private readonly Settings settings;

    private Explainer(Settings settings) => this.settings = settings;

    private ModelFile File => settings.Model as ModelFile
        ?? throw new InvalidOperationException("Only a model read from a file or from text takes a property as text. Give an Objective.");

    /// <summary>Starts on a model, with default settings.</summary>
    public static Explainer For(IModel model) => new(new Settings(model ?? throw new ArgumentNullException(nameof(model))));

    /// <summary>Sets the question.</summary>
    public Explainer Property(Objective objective) =>
        Asking(objective ?? throw new ArgumentNullException(nameof(objective)), readAgain: null);

    /// <summary>
    /// Sets the question for a <see cref="ModelFile"/>: PRISM text, or a property's name or number. The default is the model's only property.
    /// </summary>
    public Explainer Property(string property) => Asking(File.Property(property), file => file.Property(property));

    /// <summary>The relative error that the tree may have; 0.01 by default. 0 means as little as the precision can tell.</summary>
    public Explainer WithinError(double error) => Within(error, ErrorMeasure.Relative);

    /// <summary>The distance from the optimum that the tree may have, in place of a relative error. For an optimum near 0.</summary>
    public Explainer WithinAbsoluteError(double error) => Within(error, ErrorMeasure.Absolute);

    /// <summary>The share of the gap between the optimum and random play that the tree may lose, in place of a relative error.</summary>
    public Explainer WithinNormalisedError(double error) => Within(error, ErrorMeasure.Normalised);

    /// <summary>The relative width of the intervals, from 1e-12 to below 1; 1e-6 by default.</summary>
    public Explainer WithPrecision(double precision) =>
        With(precision is >= Interval.FinestWidth and < 1, nameof(precision), "at least 1e-12 and below 1",
            () => settings.Search with { Precision = precision });

    /// <summary>
    /// Lets a tree be judged by simulation where its chain is too large to solve, with this confidence, such as 0.999. For probabilities only.
    /// The optimum's bounds stay proved, and a result says which kind its own are.
    /// </summary>
    public Explainer WithConfidence(double confidence) =>
        With(confidence is > 0 and < 1, nameof(confidence), "above 0 and below 1", () => settings.Search with { Confidence = confidence });

    /// <summary>Picks the engine; <see cref="Engine.Automatic"/> by default.</summary>
    public Explainer WithEngine(Engine engine) =>
        With(Enum.IsDefined(engine), nameof(engine), "one of the named values", settings with { Engine = engine });

    /// <summary>Picks the learner; <see cref="Learner.Search"/> by default.</summary>
    public Explainer WithLearner(Learner learner) =>
        With(Enum.IsDefined(learner), nameof(learner), "one of the named values",
            () => settings.Search with { Learner = learner == Learner.C45 ? TreeLearner.C45 : TreeLearner.Search });

    /// <summary>Asks for the best tree of at most this many nodes, whatever its error.</summary>
    public Explainer WithMaxNodes(int nodes) => With(nodes >= 1, nameof(nodes), "at least 1", () => settings.Search with { MaxNodes = nodes });

    /// <summary>Lets the tree test the model's own guard atoms, formulas and labels, and compare two variables.</summary>
    public Explainer WithRichTests(bool enabled = true) => With(settings.Search with { RichTests = enabled });

    /// <summary>Asks for a controller: a tree whose tests look only at the state, and whose leaves say what to take.</summary>
    public Explainer AsController(bool enabled = true) => With(settings.Search with { Controller = enabled });

    /// <summary>
    /// Goes on, after the search, to prove that no smaller tree passes: see <see cref="Explanation.FewestNodes"/>.
    /// The proof runs until the time limit or, without one, for a fixed amount of work.
    /// </summary>
    public Explainer WithProof(bool enabled = true) => new(settings with { Proves = enabled });

    /// <summary>Explains or checks this strategy. Its value takes the place of the optimum.</summary>
    public Explainer WithStrategy(Strategy strategy) =>
        new(settings with { Strategy = strategy ?? throw new ArgumentNullException(nameof(strategy)) });

    /// <summary>
    /// Names the choices that the system does not control, such as crashes and lost messages, by their labels or their modules.
    /// The shortest run takes as few of them as it can, and no mend forbids one or leaves it with no effect at all.
    /// </summary>
    /// <exception cref="InputException">The model is from a file, and has no label or module of one of the names.</exception>
    public Explainer WithEnvironment(params IEnumerable<string> names) =>
        new(settings with { Roles = settings.Roles.WithEnvironment([.. names ?? throw new ArgumentNullException(nameof(names))], settings.Model) });

    /// <summary>
    /// Lets only the strategies count under which almost every run is fair. A tree passes only if it is one of them.
    /// It applies to probabilities, also in nested queries, and a reward is then refused.
    /// </summary>
    /// <param name="fairness">Which runs count; all of them by default.</param>
    /// <param name="to">The parties of weak and strong fairness. The environment's choices count for none of them.</param>
    public Explainer WithFairness(Fairness fairness, FairTo to = FairTo.Modules) => Enum.IsDefined(fairness) && Enum.IsDefined(to)
        ? new(settings with { Roles = settings.Roles with { Fairness = fairness, FairTo = to } })
        : throw new ArgumentOutOfRangeException(Enum.IsDefined(to) ? nameof(fairness) : nameof(to));

    /// <summary>Whether to look for the mends and preventions of a broken bound; true by default.</summary>
    public Explainer WithPreventions(bool enabled = true) => new(settings with { Preventions = enabled });

    /// <summary>Adds a bound that a mended model must meet. A mend after which it does not is said to lose it.</summary>
    /// <exception cref="InputException">The property has no bound, or was made for another model.</exception>
    public Explainer Keeping(Objective property) => Keeping(new KeptProperty(property ?? throw new ArgumentNullException(nameof(property)), null));

    /// <summary>Adds a bound that a mended <see cref="ModelFile"/> must meet, such as <c>P&gt;=1 [ F "done" ]</c>.</summary>
    /// <exception cref="InputException">The property is wrong, or has no bound.</exception>
    public Explainer Keeping(string property) => Keeping(new KeptProperty(File.Property(property), property));

    /// <summary>
    /// Lets a mend change a constant of a <see cref="ModelFile"/>, to the value nearest to the present one at which the bound holds.
    /// The properties must be given as text, since they may depend on it.
    /// </summary>
    /// <exception cref="InputException">The model has no such constant, or the range does not suit it.</exception>
    public Explainer Varying(string constant, double low, double high)
    {
        var file = settings.Model as IEditableSource
            ?? throw new InvalidOperationException("Only a model read from a file or from text has constants of its own. Give a function.");
        return Varying(new Variation(constant, file.ConstantCalled(constant), new Interval(low, high), null));
    }

    /// <summary>
    /// Lets a mend change an integer that the model is built from, to the value nearest to the present one at which the bound holds.
    /// </summary>
    /// <param name="name">What to call it.</param>
    /// <param name="present">The value that this explainer's model has.</param>
    /// <param name="low">The least value that it may have.</param>
    /// <param name="high">The greatest.</param>
    /// <param name="ask">Builds the model with a value, and gives an explainer with its property, its environment and what it must keep.</param>
    public Explainer Varying(string name, int present, int low, int high, Func<int, Explainer> ask)
    {
        ArgumentNullException.ThrowIfNull(ask);
        return Varying(new Variation(name, new ConstantValue(present, IsWhole: true), new Interval(low, high), value => ask((int)value).settings));
    }

    /// <summary>The same for a real number, such as a probability. Its new value has four significant digits.</summary>
    public Explainer VaryingReal(string name, double present, double low, double high, Func<double, Explainer> ask)
    {
        ArgumentNullException.ThrowIfNull(ask);
        return Varying(new Variation(name, new ConstantValue(present, IsWhole: false), new Interval(low, high), value => ask(value).settings));
    }

    /// <summary>How importance is estimated.</summary>
    public Explainer WithImportance(ImportanceOptions options) =>
        new(settings with { Importance = options ?? throw new ArgumentNullException(nameof(options)) });

    /// <summary>Runs C4.5 once with these options, instead of searching for the largest least leaf weight that keeps the error.</summary>
    public Explainer WithC45(C45Options options) => With(settings.Search with { C45 = options ?? throw new ArgumentNullException(nameof(options)) });

    /// <summary>The same seed gives the same tree on any number of threads, unless a limit strikes; 1 by default.</summary>
    public Explainer WithSeed(int seed) => new(settings with { Seed = seed });

    /// <summary>Stops after this long. There is no limit by default.</summary>
    public Explainer WithTimeLimit(TimeSpan limit) => With(limit >= TimeSpan.Zero, nameof(limit), "at least 0", settings with { TimeLimit = limit });

    /// <summary>Stores at most this many states. By default, as many as fit in memory.</summary>
    public Explainer WithMaxStates(int states) => With(states >= 1, nameof(states), "at least 1", settings with { MaxStates = states });

    /// <summary>Works on at most this many threads at once; all cores by default.</summary>
    public Explainer WithParallelism(int threads) =>
        With(threads >= 1, nameof(threads), "at least 1", settings with { Parallelism = Math.Min(threads, 256) });

    /// <summary>Logs each stage and each better tree, from the thread that runs the analysis.</summary>
    public Explainer WithLogger(ILogger logger) => new(settings with { Logger = logger ?? throw new ArgumentNullException(nameof(logger)) });

    /// <summary>Reports each stage, the closing bounds and each better tree, from the thread that runs the analysis.</summary>
    public Explainer WithProgress(IProgress<ExplanationProgress> progress) =>
        new(settings with { Progress = progress ?? throw new ArgumentNullException(nameof(progress)) });

    /// <summary>Bounds the optimum, or the given strategy's value, and decides the property's bound if it has one.</summary>
    public CheckResult Check(CancellationToken cancellation = default) => Run(() => Checking.Check(Start(cancellation)));

    /// <summary>
    /// Checks every property of a <see cref="ModelFile"/>, on one state space where it can. One that is refused does not stop the others.
    /// </summary>
    public CheckResults CheckAll(CancellationToken cancellation = default) => Run(() => Checking.CheckAll(
        settings,
        settings.Model as ModelFile ?? throw new InvalidOperationException("Only a model read from a file has properties of its own."),
        cancellation));

    /// <summary>Finds a small tree, and certifies what it achieves.</summary>
    public Explanation Explain(CancellationToken cancellation = default) => Run(() => new Pipeline(Start(cancellation)).Explain());

    /// <summary>Runs <see cref="Explain"/> on a thread of its own. Cancelling completes the task with the best result so far.</summary>
    public Task<Explanation> ExplainAsync(CancellationToken cancellation = default) =>
        Task.Factory.StartNew(() => Explain(cancellation), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    /// <summary>Bounds what a tree achieves. Only the states that the tree is likely to reach are explored.</summary>
    public Evaluation Evaluate(DecisionTree tree, CancellationToken cancellation = default) =>
        Run(() => Checking.Evaluate(Start(cancellation), tree ?? throw new ArgumentNullException(nameof(tree))));

    /// <summary>Estimates how much each state matters to the given strategy, or else to the optimal liberal one.</summary>
    public StateImportance EstimateImportance(CancellationToken cancellation = default) =>
        Run(() => new Pipeline(Start(cancellation)).Importance());

    /// <summary>
    /// For a unit test under any framework: returns only if the property's bound is proven to hold, for the given strategy or else for all.
    /// </summary>
    /// <exception cref="BoundAssertionException">
    /// The bound is broken, or could not be decided. The message is the explanation, made with bounded work; <see cref="Explain"/> goes further.
    /// </exception>
    public void AssertHolds(CancellationToken cancellation = default)
    {
        if (Run(() => Assertion.FailureOf(Start(cancellation))) is { } failure)
        {
            throw failure;
        }
    }

    /// <exception cref="ArgumentException">The model is not this explainer's.</exception>
    internal Explainer WithRoles(IStandIn model, Func<ChoiceRoles, ChoiceRoles> change)
    {
        ArgumentNullException.ThrowIfNull(model);
        return model.CanStandInFor(settings.Model, readsChoices: true)
            ? new(settings with { Roles = change(settings.Roles) })
            : throw new ArgumentException("The explainer is of another model.", nameof(model));
    }

    /// <summary>
    /// Exploring stops before its share of memory is used up, but a later stage, or another part of the process, may need more than is left.
    /// </summary>
    private static T Run<T>(Func<T> analysis)
    {
        try
        {
            return analysis();
        }
        catch (OutOfMemoryException error) when (error is not InsufficientMemoryException)
        {
            throw new InsufficientMemoryException($"There is not enough memory for this analysis: the process may use "
                + $"{Numbers.Count(GC.GetGCMemoryInfo().TotalAvailableMemoryBytes >> 20)} MB. Limit the states with WithMaxStates, "
                + "or try a smaller instance.", error);
        }
    }

    private static Explainer With(bool isValid, string name, string rule, Settings changed) =>
        isValid ? new(changed) : throw new ArgumentOutOfRangeException(name, $"The value must be {rule}.");

    private Explainer With(bool isValid, string name, string rule, Func<SearchOptions> changed) =>
        With(isValid, name, rule, isValid ? settings with { Search = changed() } : settings);

    private Explainer Within(double error, ErrorMeasure measure) =>
        With(error >= 0 && double.IsFinite(error), nameof(error), "finite and at least 0",
            () => settings.Search with { Error = error, Measure = measure });

    private Explainer With(SearchOptions changed) => new(settings with { Search = changed });

    private Explainer Asking(Objective objective, Func<ModelFile, Objective>? readAgain) =>
        new(settings with { Objective = objective, Mends = settings.Mends with { ReadProperty = readAgain } });

    private Explainer Keeping(KeptProperty kept) => new(settings with { Mends = settings.Mends.Keeping(kept, settings.Model) });

    private Explainer Varying(Variation variation) => new(settings with { Mends = settings.Mends.Varying(variation) });

    private Analysis Start(CancellationToken cancellation)
    {
        settings.Mends.RequireVariable(settings.Strategy);
        return new(settings, cancellation);
    }
}
