using Mdp.Core;
using Mdp.Formats;
using Mdp.Solvers;

namespace Mdp.Explain;

/// <summary>One question within one call of an <see cref="Explainer"/>: its settings, its limits, and the ways to solve it.</summary>
internal sealed class Analysis
{
    public Analysis(Settings settings, CancellationToken cancellation)
    {
        var objective = settings.Objective ?? (settings.Model as ModelFile)?.Property()
            ?? throw new InvalidOperationException("Say what to ask of the model, with Property.");
        Settings = settings with { Objective = objective.Assuming(settings.Roles.AssumptionFor(settings.Model)) };
        Context = new StageContext(settings.Logger, settings.TimeLimit, cancellation)
        {
            Seed = settings.Seed,
            MaxStates = settings.MaxStates ?? int.MaxValue,
            Parallelism = settings.Parallelism,
        };
        Progress = new ProgressTracker(settings, Context);
    }

    private Analysis(Analysis whole, Settings changed)
    {
        Settings = changed with { Objective = changed.Objective!.Assuming(changed.Roles.AssumptionFor(changed.Model)) };
        Context = whole.Context;
        Progress = whole.Progress;
    }

    public Settings Settings { get; }

    public StageContext Context { get; }

    public ProgressTracker Progress { get; }

    public IModel Model => Settings.Model;

    public Objective Objective => Settings.Objective!;

    /// <summary>Whether the objective speaks of one state, and has no query inside it.</summary>
    public bool IsDirect => Objective.IsDirect(Model);

    public SolverOptions ForAnswer => new() { Precision = Settings.Precision, Coverage = Coverage.InitialState };

    public SolverOptions ForTrees => Settings.Search.ToSolverOptions();

    /// <summary>Another question within the same limits.</summary>
    public Analysis Of(Objective objective) => new(this, Settings with { Objective = objective });

    /// <summary>The analysis of the query behind an answer.</summary>
    public Analysis Behind(Answer answer) => new(this, Settings with
    {
        Objective = answer.Focus ?? throw new UnsupportedInputException(answer.Obstacle!, answer.Filter!.Place),
        Asked = Objective,
        Answer = answer,
    });

    /// <summary>Answers an objective that is not direct.</summary>
    public Answer Answer(Strategy? strategy)
    {
        Progress.Begin(Stage.Exploring);
        var answer = new ModelChecker(Model, ForAnswer, Context).Check(Objective, strategy);
        Progress.Restart();
        return answer;
    }

    /// <summary>Answers a direct objective with as little work as that takes, under the given strategy if there is one.</summary>
    public Verdict Decide() => Settings.Strategy is { } strategy
        ? Verdict.Of(Evaluate(Objective, strategy, ForAnswer))
        : Verdict.Of(Solve(Objective, ForAnswer, Settings.Engine));

    public Solution Solve(Objective objective, SolverOptions options, Engine engine)
    {
        Progress.Begin(Stage.Exploring);
        var optimum = engine switch
        {
            Engine.ValueIteration => Solver.ValueIteration(Model, objective, options, Context),
            Engine.Brtdp => Solver.Brtdp(Model, objective, options, Context),
            _ => Solver.Solve(Model, objective, options, Context),
        };
        Progress.Solved(optimum);
        return optimum;
    }

    public InducedChain Evaluate(Objective objective, Strategy strategy, SolverOptions options)
    {
        Progress.Begin(Stage.Evaluating);
        return Solver.Evaluate(Model, objective, strategy, options, Context);
    }

    /// <summary>Solves a side question on at most so many states. Its bounds are not those of this question, so nobody is told of them.</summary>
    public Solution SolveAside(IModel model, Objective objective, SolverOptions options, int maxStates) =>
        Context.Budget.Aside(Math.Min(Context.Budget.MaxStates, maxStates), () => Solver.Solve(model, objective, options, Context.Quiet));
}
