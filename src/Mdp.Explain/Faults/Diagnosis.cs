using Mdp.Core;

namespace Mdp.Explain;

/// <summary>What can be said of a fault without a tree: the shortest run to it, and the choices that it needs.</summary>
/// <param name="Value">Bounds on the value, as the verdict had them.</param>
/// <param name="Holds">The verdict.</param>
/// <param name="States">The states that the verdict rests on.</param>
internal sealed record Diagnosis(Interval Value, bool? Holds, int States)
{
    /// <summary>Null where no one run is at fault, or none was found.</summary>
    public ShownRun? Shortest { get; private init; }

    /// <summary>Whether a limit kept the search from finding a run, or from ruling out a shorter one.</summary>
    public bool IsRunCutShort { get; private init; }

    /// <summary>Null where that is not looked for.</summary>
    public Needs? Needs { get; private init; }

    /// <summary>The weakest fairness under which a broken bound holds, if one was found.</summary>
    public Fairness? HoldsIfFair { get; private init; }

    /// <summary>Whether a choice was met that has several branches.</summary>
    public bool HasChance { get; private init; }

    /// <summary>What the model threw in a state that only the diagnosis went to.</summary>
    public Exception? Failure { get; private init; }

    /// <summary>The kinds of choice that were met.</summary>
    public IReadOnlyList<ChoiceKind> Kinds { get; private init; } = [];

    /// <summary>Those of them that are the environment's.</summary>
    public IReadOnlyList<ChoiceKind> EnvironmentKinds { get; private init; } = [];

    /// <summary>Looks into a verdict that one strategy proves: a broken bound on all strategies, or a met one on some.</summary>
    public static Diagnosis Of(Verdict verdict, Analysis analysis, DiagnosisLimits limits)
    {
        var objective = analysis.Objective;
        var roles = analysis.Settings.Roles;
        var diagnosis = new Diagnosis(verdict.Value, verdict.Holds, verdict.Space.ModelStates);
        if (verdict.Holds != objective.IsWitness)
        {
            return diagnosis;
        }

        analysis.Context.Budget.HasRepeatedHostCode = true;
        diagnosis = diagnosis.After(verdict.Space, roles) with { HoldsIfFair = FairnessSearch.WeakestThatSuffices(verdict, analysis) };
        if (RunEnd.Favoured(objective, verdict.Value) is { } end)
        {
            var states = StatesFor(verdict, analysis);
            var shortest = ShortestRun.Find(states, verdict.Strategy, roles, end, limits.Branches);
            diagnosis = diagnosis.After(states.Space, roles) with
            {
                Shortest = shortest is null ? null : ShownRun.Shortest(states.Space, shortest, roles),
                IsRunCutShort = shortest is not { IsBest: true },
                Failure = states.Failure,
            };
        }

        // Without a label, a given strategy or a nested query would mean something else.
        if (analysis.Settings is not { Strategy: null, Answer: null } || objective.IsWitness)
        {
            return diagnosis;
        }

        var search = new NeedSearch(analysis, diagnosis, limits);
        return diagnosis with { Needs = search.Run(), Failure = diagnosis.Failure ?? search.Failure };
    }

    /// <summary>A discount gives each choice one more branch, on which the run ends. That is no chance of the model's.</summary>
    public static bool HasChanceIn(StateSpace space) =>
        space.Graph.BranchCount > (space.Goal.Payoff.EndsPerStep > 0 ? 2L : 1) * space.Graph.ChoiceCount;

    /// <summary>The verdict's own states, unless it has kept only their graph, or left out a memory by which runs differ.</summary>
    private static GrowingSpace StatesFor(Verdict verdict, Analysis analysis) => verdict.Space is { HasStates: true, OmittedMemory: null }
        ? new GrowingSpace(verdict.Space, analysis.Context.Budget)
        : new GrowingSpace(analysis.Model, analysis.Objective, analysis.Context.Budget);

    /// <summary>With what a space shows of the model's choices.</summary>
    private Diagnosis After(StateSpace space, ChoiceRoles roles)
    {
        List<ChoiceKind> kinds = [.. Kinds.Union(space.Kinds.Where((_, kind) => !space.IsStaying(kind)))];
        return this with
        {
            Kinds = kinds,
            EnvironmentKinds = kinds.FindAll(roles.IsEnvironment),
            HasChance = HasChance || HasChanceIn(space),
        };
    }
}
