using Mdp.Core;
using Mdp.Importance;
using Mdp.Learning;
using Mdp.Solvers;

namespace Mdp.Explain;

/// <summary>The analyses, each from settings to a result.</summary>
internal sealed class Pipeline(Run run)
{
    private const int UniformStates = 150_000;

    private readonly Settings settings = run.Settings;
    private readonly Objective objective = run.Objective;
    private readonly Goal goal = run.Objective.Goal;

    private Accuracy ForStrategy => new(settings.JudgingPrecision, goal, objective.Bound) { Finely = settings.TiePrecision };

    public CheckResult Check()
    {
        var solution = run.Optimise(new Accuracy(settings.Precision, goal, objective.Bound), needsStrategy: false);
        var holds = objective.Bound?.IsKeptBy(solution.Value, goal, solution.IsClosed);
        return new CheckResult(objective, solution.Value, solution.Space.Count, holds, run.StopOf(IsAnswered(solution.Value, holds), solution.Space));
    }

    public Evaluation Evaluate(DecisionTree tree)
    {
        var space = new StateSpace(settings.Model, objective, run.Budget);
        run.Begin(Stage.Evaluating, 0);
        var chain = new ChainEvaluator(space, new TreePolicy(space, tree), run.Budget)
            .Evaluate(new Accuracy(settings.Precision, goal, objective.Bound));
        var holds = objective.Bound?.IsKeptBy(chain.Value, goal, chain.IsClosed);
        return new Evaluation(objective, tree, chain.Value, space.ExploredCount, holds, run.StopOf(IsAnswered(chain.Value, holds), space));
    }

    public StateImportance Importance()
    {
        var teacher = settings.Strategy switch
        {
            null => Teacher.Liberal(run.Optimise(ForStrategy, needsStrategy: true), run),
            { Values: null } given => Teacher.Supplied(new StateSpace(settings.Model, objective, run.Budget), given, run),
            var given => Teacher.Supplied(run.Optimise(ForStrategy, needsStrategy: true).Space, given, run),
        };
        run.Begin(Stage.Importance, teacher.Chain.Graph.StateCount);
        var importance = teacher.Importance;
        importance.Stop = run.StopOf(!run.Budget.WasSpent && importance.Space.Limit == StopReason.Done, importance.Space);
        return importance;
    }

    public Explanation Explain()
    {
        RequireVariables();

        // Step 1: the optimum, and what a tree has to achieve.
        var optimum = run.Optimise(ForStrategy, needsStrategy: true);
        var given = settings.Strategy is { } strategy ? Teacher.Supplied(optimum.Space, strategy, run) : null;
        optimum = Widen(optimum);
        var (reference, isClosed) = given is null ? (optimum.Value, optimum.IsClosed) : (given.Chain.Value, given.Chain.IsClosed);
        var holds = objective.Bound?.IsKeptBy(reference, goal, isClosed);
        var standard = new Standard(goal, reference, settings.AllowedError, holds == false ? objective.Bound : null, MayExceed: given is not null);
        var referee = new Referee(optimum, standard, run);

        // Steps 2 and 3: importance, and a tree.
        var curve = Learn(optimum, given, standard, referee);

        run.Begin(Stage.Evaluating, optimum.Space.Count);
        var best = referee.Best ?? referee.Submit(DecisionTree.Leaf(true));
        var succeeded = IsAnswered(reference, holds) && (best.Passes || settings.MaxNodes is not null) && !run.Budget.WasSpent;
        var stop = run.StopOf(succeeded, optimum.Space, IsAnswered(reference, holds) ? StopReason.NoTreePasses : StopReason.NumericLimit);
        return new Insights(optimum.Space, best, referee, standard, run).Assemble(holds, stop, curve, given?.Compare(best.Tree, optimum.Value));
    }

    private bool IsAnswered(Interval value, bool? holds) => objective.Bound is null ? value.RelativeWidth <= settings.Precision : holds is not null;

    private List<DecisionTree> Learn(Solution optimum, Teacher? given, Standard standard, Referee referee)
    {
        var imitates = given is not null && settings.Learner == Learner.C45;
        var allowance = settings.MaxNodes is null
            ? standard.Attainable()
            : standard.Attainable() with { Error = settings.JudgingPrecision * 4, Broken = null };
        if (Arena.Build(optimum, settings.TiePrecision / 10, run.Budget) is not { } arena || (arena.Count == 0 && !imitates))
        {
            return [];
        }

        var features = new Features(arena, optimum.Space, settings.RichTests && settings.Learner == Learner.Search, run.Budget);
        var workshop = new Workshop(arena, features, allowance.AllowedLoss(arena), run.Budget);
        var uniformMayPass = !imitates && settings.C45 is null && workshop.Estimate([(Sketch.Leaf(true), workshop.Allowed)])[0] <= workshop.Allowed;
        if (run.Budget.IsSpent || (uniformMayPass && referee.Submit(DecisionTree.Leaf(true)).Suffices))
        {
            return [];
        }

        run.Begin(Stage.Importance, optimum.Space.Count);
        var learnt = new LeafWeightSearch(given ?? Teacher.Liberal(optimum, run), workshop, run)
        {
            Accepts = tree => !imitates || given!.Agreement(tree) >= 1 - settings.AllowedError,
        }.Run(referee);
        if (settings.Learner == Learner.C45 || run.Budget.IsSpent)
        {
            return [DecisionTree.Leaf(true), .. learnt.OrderBy(item => item.Loss).Select(item => item.Tree).DistinctBy(tree => tree.Size)];
        }

        run.Begin(Stage.Searching, optimum.Space.Count);
        return new TreeSearch(workshop, referee, optimum.Space, settings, run.Budget).Run(learnt);
    }

    /// <summary>
    /// BRTDP explores what one good strategy needs, but a small tree plays others. So the states that random play is likely to meet are added.
    /// If random play gets beyond even those, and the engine is free to, a model of modest size is built whole.
    /// </summary>
    private Solution Widen(Solution optimum)
    {
        var space = optimum.Space;
        if (optimum.IsClosed || run.Budget.IsSpent || (space.Limit != StopReason.Done && optimum.Values.Length == space.Count))
        {
            return optimum;
        }

        var uniform = new ChainEvaluator(space, new TreePolicy(space, DecisionTree.Leaf(true)), run.Budget)
        {
            MostStates = UniformStates,
        }.Evaluate(new Accuracy(1e-3, goal));
        if (settings.Engine == Engine.Automatic && uniform.Value.Width > settings.AllowedError * optimum.Value.Upper
            && run.NewOptimiser(ForStrategy, needsStrategy: true).WholeIfModest() is { IsClosed: true } whole)
        {
            return whole;
        }

        var solver = new IntervalSolver(goal, run.Budget);
        var values = solver.Solve(space.Graph, settings.TiePrecision);
        values[0] = values[0].Meet(optimum.Value);
        return new Solution(space, values, solver.IsClosed);
    }

    private void RequireVariables()
    {
        if (settings.Model.Variables is [{ IsHidden: true }])
        {
            throw new InputException(
                "this model has no state variables for a tree to test. Export them with it: in PRISM, -exportmodel model.all writes a .sta file beside the .tra, "
                    + "and a .umb file has them by default; in Storm, add --buildstateval",
                settings.Model is IModelOrigin file ? new SourcePlace(file.Path) : null);
        }
    }
}
