using Mdp.Core;

namespace Mdp.Search;

/// <summary>The model as it stands, with all that is worked out about it once and then used to judge each candidate for a mend.</summary>
internal sealed class BrokenModel
{
    /// <summary>This many states are explored to learn what the model does, or twice as many as its optimum has stored.</summary>
    private const int LeastStates = 100_000;

    private BrokenModel(MendProblem problem, CheckedClaim broken, double precision, StageContext context, RestrictionSolver? shared)
    {
        Problem = problem;
        Precision = precision;
        Context = context.Quiet;
        var query = broken.Focus;
        IsFault = query is null ? null : FaultOf(query);
        var space = BeforeFault();
        Graph = shared?.Space == space ? shared.ForNextStage() : new RestrictionSolver(space, context);
        Budget = new MendBudget(Space, context.Budget, isDecidedByOneRun: problem.Objective.IsDecidedByOneRun);
        Checker = new MendChecker(Budget, precision, Context);
        Moves = new MoveReader(problem.Model);
        Run = Checker.RunToFault(problem, problem.Model, broken);
        IsRefutedByOneRun = query is { Goal: { IsReward: false } goal, Bound: { } bound } && bound.Value == goal.Worst;
        Property = new PropertyParts(this, query);
        Losses = new LossFinder(this);
    }

    public MendProblem Problem { get; }

    public IModel Model => Problem.Model;

    public double Precision { get; }

    public StageContext Context { get; }

    /// <summary>
    /// Whether a state is the fault. Null where no state is by itself, as where the fault is a cost, or that something never happens.
    /// </summary>
    public StatePredicate? IsFault { get; }

    /// <summary>Whether the bound allows no run at all to the fault, so that a mend must break each.</summary>
    public bool IsRefutedByOneRun { get; }

    /// <summary>The shortest run to the fault, if there is one.</summary>
    public Trace? Run { get; }

    /// <summary>Works on <see cref="Space"/>.</summary>
    public RestrictionSolver Graph { get; }

    /// <summary>The states that runs reach before they meet the fault, with no memory of the objective. It may have a frontier.</summary>
    public StateSpace Space => Graph.Space;

    public MendBudget Budget { get; }

    public MendChecker Checker { get; }

    public MoveReader Moves { get; }

    public PropertyParts Property { get; }

    public LossFinder Losses { get; }

    /// <summary>Null unless the bound is shown to be broken.</summary>
    public static BrokenModel? Of(MendProblem problem, double precision, StageContext context, RestrictionSolver? shared = null)
    {
        var broken = problem.Optimum is { } optimum
            ? new CheckedClaim(optimum.Holds, optimum.Value) { Focus = problem.Objective }
            : MendChecker.Decide(problem.Model, problem.Objective, problem.Strategy, new() { Precision = precision }, context, MendBudget.MostStates);
        return broken.Holds == false ? new BrokenModel(problem, broken, precision, context, shared) : null;
    }

    public bool IsEnvironment(ChoiceKind kind) => Problem.IsEnvironment?.Invoke(kind) == true;

    private static StatePredicate? FaultOf(Objective query) =>
        query is { Goal: { Payoff: ReachProbability or SafetyProbability, StayingIsBest: false }, Nested: null }
        && query.Memories.All(memory => memory is Counter) ? query.Target : null;

    private StateSpace BeforeFault()
    {
        var solved = Problem.Optimum?.Space;
        if (IsFault is not null && solved is { OmittedMemory: null, Objective: { Memories: [], Allowed: null } })
        {
            return solved;
        }

        var mostStates = Math.Max(LeastStates, 2L * solved?.Count ?? 0);
        return MendChecker.Explore(Model, Problem.Objective, IsFault ?? (_ => false), int.CreateSaturating(mostStates), Context.Budget);
    }
}
