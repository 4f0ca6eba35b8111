using System.Collections;
using Mdp.Core;

namespace Mdp.Explain;

/// <summary>A run as a result holds it. It may have millions of steps, so each becomes a <see cref="RunStep"/> only when it is read.</summary>
internal sealed class ShownRun : IReadOnlyList<RunStep>
{
    /// <summary>Of two runs that are as likely, this makes the shorter one win.</summary>
    private const double TollOfStep = 1e-12;

    private readonly StateSpace space;
    private readonly IReadOnlyList<GraphStep> steps;
    private readonly int?[]? leaves;
    private readonly Dictionary<int, ChoiceRole> roleOfKind;
    private readonly Variable[] variables;

    private ShownRun(StateSpace space, FoundRun run, ChoiceRoles roles, int?[]? leaves)
    {
        this.space = space;
        this.leaves = leaves;
        steps = run.Steps;
        LoopFrom = run.LoopFrom;
        Parties = LoopParties.Of(space, run, roles);
        roleOfKind = steps.Select(KindOf).Distinct().ToDictionary(kind => kind, kind => roles.Of(space, kind));

        // The step counter changes at every step, and so tells nothing.
        variables = [.. space.Layout.Variables.Select((variable, i) =>
            space.Objective.Memories.ElementAtOrDefault(i - space.Model.Variables.Count) is StepCounter
                ? new Variable(variable.Name) { IsHidden = true }
                : variable)];
    }

    public int Count => steps.Count;

    /// <summary>See <see cref="FoundRun.LoopFrom"/>.</summary>
    public int? LoopFrom { get; }

    /// <summary>Who moves in its loop, if it has one.</summary>
    public LoopParties? Parties { get; }

    /// <summary>The indices of the steps that the first mend changes. They are set before the explanation is handed out.</summary>
    public HashSet<int> Mended { get; set; } = [];

    public bool EndsInDeadlock => LoopFrom == Count;

    /// <summary>Whether it ends at the target or, under a safety objective, in a state that breaks the condition.</summary>
    public bool EndsAtTarget { get; private init; }

    /// <summary>Whether a step may stand for several commands of a Markov chain.</summary>
    public bool IsMixed => space.IsMixed;

    /// <summary>The kind of each step's choice.</summary>
    public IEnumerable<ChoiceKind> Kinds => steps.Select(step => space.Kinds[KindOf(step)]);

    public int EnvironmentSteps => steps.Count(step => roleOfKind[KindOf(step)].IsEnvironment);

    public RunStep this[int index]
    {
        get
        {
            var step = steps[index];
            var kind = space.Kinds[KindOf(step)];
            return new RunStep(variables, space.ValuesOf(step.From), space.ValuesOf(step.To))
            {
                Choice = space.Model is ISourceModel { IsChain: true } ? null : kind,
                Commands = IsMixed ? null : kind,
                Probability = step.Probability,
                Leaf = leaves?[index],
                IsMended = Mended.Contains(index),
                Role = IsMixed ? new ChoiceRole([], IsEnvironment: false) : roleOfKind[KindOf(step)],
            };
        }
    }

    /// <summary>The steps in which only the objective's memory moves on, in a deadlock, are left out: they are none of the model's.</summary>
    public static ShownRun Shortest(StateSpace space, FoundRun run, ChoiceRoles roles)
    {
        var own = run.Steps.TakeWhile(step => !space.IsStaying(space.KindOf(step.Choice))).ToList();
        var shown = own.Count == run.Steps.Count ? run : new FoundRun(own, LoopFrom: own.Count);
        return new ShownRun(space, shown, roles, leaves: null) { EndsAtTarget = IsAtTarget(space, run) };
    }

    /// <summary>The most probable run under a tree, among the explored states. Null if there is none, or the budget ran out.</summary>
    public static ShownRun? Likeliest(StateSpace space, TreePolicy policy, RunEnd end, ChoiceRoles roles, Budget budget)
    {
        // Where the states leave out a counter, a run may miss the target by coming too late, and the graph does not show those.
        if (end.IncludesEndless && space.OmittedMemory is not null)
        {
            return null;
        }

        var run = new RunSearch(space, policy, _ => new RunCost(0, 0, TollOfStep)) { Budget = budget }.Find(end);
        if (run is null || !space.TargetCountsAfter(run.Steps.Select(step => CostliestBranch(space.Graph, step))))
        {
            return null;
        }

        var leaves = run.Steps.Select(step => space.Graph.ChoicesOf(step.From) > 1 ? policy.LeafOf(step.From, step.Choice) : (int?)null);
        return new ShownRun(space, run, roles, [.. leaves]) { EndsAtTarget = IsAtTarget(space, run) };
    }

    public IEnumerator<RunStep> GetEnumerator() => Enumerable.Range(0, Count).Select(index => this[index]).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private static bool IsAtTarget(StateSpace space, FoundRun run) =>
        space.Graph.Status[run.Steps is [.., var last] ? last.To : 0] == space.Goal.Payoff.AtTarget;

    private static int CostliestBranch(SparseMdp graph, GraphStep step) =>
        Enumerable.Range(graph.BranchStart[step.Choice], graph.TargetsOf(step.Choice).Length)
            .Where(branch => graph.Target[branch] == step.To).MaxBy(branch => graph.Cost?[branch]);

    private int KindOf(GraphStep step) => space.KindOf(step.Choice);
}
