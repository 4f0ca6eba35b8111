using Mdp.Core;
using Mdp.Importance;
using Mdp.Search;
using Mdp.Solvers;

namespace Mdp.Explain;

/// <summary>From a question to its explanation. It only joins the stages.</summary>
internal sealed class Pipeline(Analysis analysis)
{
    /// <summary>A memory that was left out of the states is put back for a second try only if they stay as few as this.</summary>
    private const long MostStatesWithMemory = 100_000_000;

    private readonly Settings settings = analysis.Settings;
    private readonly Objective objective = analysis.Objective;
    private readonly StageContext context = analysis.Context;
    private readonly ProgressTracker progress = analysis.Progress;

    public Explanation Explain()
    {
        RequireVariables(settings.Model);
        if (!analysis.IsDirect)
        {
            return new Pipeline(analysis.Behind(analysis.Answer(settings.Strategy))).Explain();
        }

        if (settings.Proves && objective.Goal.IsLongRun)
        {
            throw new UnsupportedInputException("a proof of size is not supported for general LTL, fairness or a long-run average");
        }

        // A run that decides the bound needs no numbers. It is found first, so that no limit can take it away.
        var diagnosis = objective.IsDecidedByOneRun ? Diagnose(analysis.Decide()) : null;
        var found = Explain(Solve(settings.Strategy is null ? objective.WithOptionalMemory() : objective), diagnosis);

        // A tree that cannot see the memory may fail where one that can would pass.
        var mayNeedMemory = found is { Stop: StopReason.NoTreePasses, Space: { OmittedMemory: not null, CountWithMemory: <= MostStatesWithMemory } };
        return mayNeedMemory ? Explain(Solve(objective), found.Diagnosis) : found;

        Solution Solve(Objective asked) => analysis.Solve(asked, analysis.ForTrees, settings.Engine);
    }

    /// <summary>The paper's three steps.</summary>
    /// <param name="optimum">The optimum, solved for trees.</param>
    /// <param name="diagnosis">What is known of the fault, if it was looked for already.</param>
    public Explanation Explain(Solution optimum, Diagnosis? diagnosis)
    {
        var given = EvaluateGiven(optimum);
        diagnosis ??= Diagnose(given is null ? Verdict.Of(optimum) : Verdict.Of(given));
        var problem = TreeProblem.From(optimum, given, settings.Search, context);
        var toGiven = given is null ? null : Weigh(given);
        if (problem.IsSolvedByRandomPlay)
        {
            progress.Report(problem.RandomPlay);
            return Conclude(problem, SearchResult.OfRandomPlay(problem), toGiven, diagnosis);
        }

        // Step 1: a strategy.
        InducedChain Strategy() => problem.ReferenceStrategy(context);

        // Step 2: the importance of its states.
        StateImportance Importance()
        {
            var importance = toGiven ?? Weigh(Strategy());
            progress.Begin(Stage.Learning);
            return importance;
        }

        // Step 3: a tree. The search calls for the first two steps, and makes ready meanwhile.
        return Conclude(problem, TreeSearch.Find(problem, Importance, progress, context), toGiven, diagnosis);
    }

    /// <summary>An explanation whose tree is random play, for a model that is too large to search.</summary>
    public Explanation ExplainWithoutTree(Solution optimum, Diagnosis diagnosis)
    {
        var problem = TreeProblem.From(optimum, EvaluateGiven(optimum), settings.Search, context);
        return Describe(problem, SearchResult.OfRandomPlay(problem), null, diagnosis);
    }

    public StateImportance Importance()
    {
        if (settings.Strategy is { } strategy)
        {
            return Weigh(analysis.Evaluate(objective, strategy, analysis.ForTrees));
        }

        var optimum = analysis.Solve(objective, analysis.ForTrees with { Coverage = Coverage.StoredStates }, settings.Engine);
        return Weigh(LiberalStrategy.From(optimum, analysis.ForTrees, context).Chain);
    }

    private static void RequireVariables(IModel model)
    {
        if (model.Variables is [{ IsHidden: true }] && model is not IFeatureSource)
        {
            throw new InputException(
                "this model has no state variables for a tree to test. Export them with it: in PRISM, "
                    + "-exportmodel model.all writes a .sta file beside the .tra, "
                    + "and a .umb file has them by default; in Storm, add --buildstateval",
                model is IModelOrigin file ? new SourcePlace(file.Path) : null);
        }
    }

    private Diagnosis Diagnose(Verdict verdict) => Diagnosis.Of(verdict, analysis, DiagnosisLimits.OfExplanation(verdict, settings));

    private InducedChain? EvaluateGiven(Solution optimum) =>
        settings.Strategy is { } strategy ? Solver.Evaluate(optimum, strategy, analysis.ForTrees with { StatePrecision = null }, context) : null;

    private StateImportance Weigh(InducedChain chain)
    {
        progress.Begin(Stage.Importance);
        return ImportanceSampler.Estimate(chain, settings.Importance, context);
    }

    private Explanation Conclude(TreeProblem problem, SearchResult found, StateImportance? toGiven, Diagnosis diagnosis) => settings.Proves
        ? new Proving(settings, problem, progress, context).Explain(found, result => Describe(problem, result, toGiven, diagnosis))
        : Describe(problem, found, toGiven, diagnosis);

    private Explanation Describe(TreeProblem problem, SearchResult found, StateImportance? toGiven, Diagnosis diagnosis)
    {
        progress.Begin(Stage.Evaluating);
        return new Insights(settings, problem, found, context).Assemble(toGiven, diagnosis);
    }
}
