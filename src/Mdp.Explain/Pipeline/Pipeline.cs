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
    private const long MostProductStates = 100_000_000;
    private const int StatesBeforeSimulating = 500_000;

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

    /// <summary>Another question within the same limits.</summary>
    private Pipeline(Pipeline whole, Settings changed) =>
        (settings, Objective, context, progress) = (changed, changed.Objective!, whole.context, whole.progress);

    public Objective Objective { get; }

    private bool IsDirect => Objective.IsDirect(settings.Model);

    private SolverOptions ForAnswer => new() { Precision = settings.Precision, Coverage = Coverage.InitialState };

    private SolverOptions ForTrees => settings.Search.ForSolver;

    public Explanation Explain()
    {
        RequireVariables();
        if (!IsDirect)
        {
            return Focused(Answer(settings.Strategy)).Explain();
        }

        // A tree that cannot see the counter may fail where one that can would pass.
        var found = Explain(Solve(ForTrees with { MayOmitCounter = settings.Strategy is null }));
        var product = (long)found.States * found.Space.Objective.Deadline?.Most;
        return found.Stop == StopReason.NoTreePasses && product <= MostProductStates ? Explain(Solve(ForTrees)) : found;
    }

    private Explanation Explain(Solution optimum)
    {
        var given = settings.Strategy is { } strategy ? Solver.Evaluate(optimum, strategy, ForTrees with { StatePrecision = null }, context) : null;
        var problem = TreeProblem.From(optimum, given, settings.Search, context);
        if (problem.IsSolvedByRandomPlay)
        {
            progress.Report(problem.RandomPlay);
            return Conclude(problem, SearchResult.OfRandomPlay(problem), given is null ? null : Weigh(given));
        }

        // Step 1: a strategy.
        InducedChain Strategy() => given ?? LiberalStrategy.From(problem.Guide, problem.ForSolver, context).Chain;

        // Step 2: the importance of its states.
        var importance = new Lazy<StateImportance>(() => Weigh(Strategy()));

        // Step 3: a tree. The search calls for the first two steps, and makes ready meanwhile.
        var found = TreeSearch.Find(problem, () => ToLearnFrom(importance.Value), progress, context);

        return Conclude(problem, found, given is null ? null : importance.Value);
    }

    public CheckResult Check()
    {
        if (!IsDirect)
        {
            return new CheckResult(settings, Answer(settings.Strategy));
        }
        if (settings.Strategy is { } strategy)
        {
            var chain = Evaluate(strategy, ForAnswer);
            return new CheckResult(settings, chain.Value, chain.Space.ModelStates, chain.Holds, chain.Stop) { Growth = chain.Space.Growth };
        }

        var optimum = Solve(ForAnswer);
        return new CheckResult(settings, optimum.Value, optimum.Space.ModelStates, optimum.Holds, optimum.Stop) { Growth = optimum.Space.Growth };
    }

    /// <summary>
    /// A value is taken from the state that <see cref="Explain()"/> starts in, and a claim from the state that is worst for this tree.
    /// </summary>
    public Evaluation Evaluate(DecisionTree tree)
    {
        if (!IsDirect)
        {
            return Focused(Answer(Objective.IsClaim ? tree.ToStrategy() : null)).Evaluate(tree);
        }

        var counter = Objective.Countable is null ? null : StateSpace.VariablesOf(settings.Model, Objective)[^1].Name;
        var seesCounter = counter is not null && tree.Preorder().Any(node => node.Test is ExpressionTest test
            ? test.Expression.Contains(counter, StringComparison.Ordinal)
            : (node.Test as VariableTest)?.Variable == counter);
        var options = ForAnswer with { MayOmitCounter = !seesCounter };
        if (settings.Search.Confidence is not { } confidence || Objective.Goal.IsReward)
        {
            return new(settings, tree, Evaluate(tree.ToStrategy(), options));
        }

        var chain = Evaluate(tree.ToStrategy(), options with { MaxNewStates = StatesBeforeSimulating });
        var simulation = new SimulationOptions
        {
            Confidence = confidence,
            IsEnough = sampled => Objective.Bound is null ? sampled.Value.RelativeWidth <= settings.Precision : sampled.Holds is not null,
        };
        return new(settings, tree, chain.Stop == StopReason.Done ? chain : Solver.Simulate(chain, simulation, context));
    }

    public StateImportance Importance() => Weigh(settings.Strategy is { } strategy
        ? Evaluate(strategy, ForTrees)
        : LiberalStrategy.From(Solve(ForTrees with { Coverage = Coverage.StoredStates }), ForTrees, context).Chain);

    /// <summary>Each property of a file, on one state space where it can be. BRTDP explores only what one property needs.</summary>
    public static CheckResults CheckAll(Settings settings, ModelFile file, CancellationToken cancellation) =>
        new Pipeline(settings with { Objective = Objective.Eventually(_ => false) }, cancellation).CheckAll(file);

    private CheckResults CheckAll(ModelFile file)
    {
        var checker = new ModelChecker(file, ForAnswer, context);
        return new(file.PropertyNames.Zip(file.PropertyTexts, (name, text) =>
        {
            try
            {
                progress.Restart();
                var own = new Pipeline(this, settings with { Objective = file.Property(name) });
                var result = settings.Engine == Engine.Brtdp ? own.Check() : new(own.settings, checker.Check(own.Objective, settings.Strategy));
                return new PropertyAnswer(name, text, result, null);
            }
            catch (InputException refusal)
            {
                return new PropertyAnswer(name, text, null, refusal);
            }
        }));
    }

    /// <summary>The analysis of the query behind an answer.</summary>
    private Pipeline Focused(Answer answer) => new(this, settings with
    {
        Objective = answer.Focus ?? throw new UnsupportedInputException(answer.Obstacle!, answer.Filter!.Place),
        Asked = Objective,
        Answer = answer,
    });

    private Answer Answer(Strategy? strategy)
    {
        progress.Begin(Stage.Exploring);
        var answer = new ModelChecker(settings.Model, ForAnswer, context).Check(Objective, strategy);
        progress.Restart();
        return answer;
    }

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

    private StateImportance ToLearnFrom(StateImportance importance)
    {
        progress.Begin(Stage.Learning);
        return importance;
    }

    private Explanation Conclude(TreeProblem problem, SearchResult found, StateImportance? toGiven) => settings.Proves
        ? new Proving(settings, problem, progress, context).Explain(found, result => Describe(problem, result, toGiven))
        : Describe(problem, found, toGiven);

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
                "this model has no state variables for a tree to test. Export them with it: in PRISM, "
                    + "-exportmodel model.all writes a .sta file beside the .tra, "
                    + "and a .umb file has them by default; in Storm, add --buildstateval",
                settings.Model is IModelOrigin file ? new SourcePlace(file.Path) : null);
        }
    }
}
