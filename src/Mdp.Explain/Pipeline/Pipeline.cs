using Mdp.Core;
using Mdp.Formats;
using Mdp.Importance;
using Mdp.Learning;
using Mdp.Search;
using Mdp.Solvers;

namespace Mdp.Explain;

/// <summary>One call of an <see cref="Explainer"/>. It only joins the stages.</summary>
internal sealed class Pipeline
{
    private readonly Settings settings;
    private readonly StageContext context;
    private readonly ProgressTracker progress;

    public Pipeline(Settings settings, CancellationToken cancellation)
    {
        context = new StageContext(settings.Logger, settings.TimeLimit, cancellation)
        {
            Seed = settings.Seed,
            MaxStates = settings.MaxStates,
            Parallelism = settings.Parallelism,
        };
        Objective = settings.Objective ?? (settings.Model as ModelFile)?.Property()
            ?? throw new InvalidOperationException("Say what to ask of the model, with Property.");
        (this.settings, progress) = (settings with { Objective = Objective }, new ProgressTracker(settings, context));
    }

    public Objective Objective { get; }

    private SolverOptions ForAnswer => new() { Precision = settings.Precision, Coverage = Coverage.InitialState };

    private SolverOptions ForTrees => settings.Search.ForSolver;

    public Explanation Explain()
    {
        RequireVariables();
        var optimum = Solve(ForTrees);
        var given = settings.Strategy is { } strategy ? Solver.Evaluate(optimum, strategy, ForTrees with { StatePrecision = null }, context) : null;
        var problem = TreeProblem.From(optimum, given, settings.Search, context);
        if (problem.IsSolvedByRandomPlay)
        {
            progress.Report(problem.RandomPlay);
            return Describe(problem, SearchResult.OfRandomPlay(problem), given is null ? null : Weigh(given));
        }

        // Step 1: a strategy.
        var chain = given ?? LiberalStrategy.From(problem.Guide, problem.ForSolver, context).Chain;

        // Step 2: the importance of its states.
        var importance = Weigh(chain);

        // Step 3: a tree.
        progress.Begin(Stage.Learning);
        var found = TreeSearch.Find(problem, importance, progress, context);

        return Describe(problem, found, given is null ? null : importance);
    }

    public CheckResult Check()
    {
        if (settings.Strategy is { } strategy)
        {
            var chain = Evaluate(strategy, ForAnswer);
            return new CheckResult(settings, chain.Value, chain.Space.Count, chain.Holds, chain.Stop) { Growth = chain.Space.Growth };
        }

        var optimum = Solve(ForAnswer);
        return new CheckResult(settings, optimum.Value, optimum.Space.Count, optimum.Holds, optimum.Stop) { Growth = optimum.Space.Growth };
    }

    public Evaluation Evaluate(DecisionTree tree) => new(settings, tree, Evaluate(tree.ToStrategy(), ForAnswer));

    public StateImportance Importance() => Weigh(settings.Strategy is { } strategy
        ? Evaluate(strategy, ForTrees)
        : LiberalStrategy.From(Solve(ForTrees with { Coverage = Coverage.StoredStates }), ForTrees, context).Chain);

    private Solution Solve(SolverOptions options)
    {
        progress.Begin(Stage.Exploring);
        var optimum = settings.Engine switch
        {
            Engine.ValueIteration => Solver.ValueIteration(settings.Model, Objective, options, context),
            Engine.Brtdp => Solver.Brtdp(settings.Model, Objective, options, context),
            _ => Solver.Solve(settings.Model, Objective, options, context),
        };
        progress.Solved(optimum);
        return optimum;
    }

    private InducedChain Evaluate(Strategy strategy, SolverOptions options)
    {
        progress.Begin(Stage.Evaluating);
        return Solver.Evaluate(settings.Model, Objective, strategy, options, context);
    }

    private StateImportance Weigh(InducedChain chain)
    {
        progress.Begin(Stage.Importance);
        return ImportanceSampler.Estimate(chain, settings.Importance, context);
    }

    private Explanation Describe(TreeProblem problem, SearchResult found, StateImportance? toGiven)
    {
        progress.Begin(Stage.Evaluating);
        return new Insights(settings, problem, found, context).Assemble(toGiven);
    }

    private void RequireVariables()
    {
        if (settings.Model.Variables is [{ IsHidden: true }] && settings.Model is not IFeatureSource)
        {
            throw new InputException(
                "this model has no state variables for a tree to test. Export them with it: in PRISM, -exportmodel model.all writes a .sta file beside the .tra, "
                    + "and a .umb file has them by default; in Storm, add --buildstateval",
                settings.Model is IModelOrigin file ? new SourcePlace(file.Path) : null);
        }
    }
}
