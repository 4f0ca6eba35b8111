using Mdp.Core;

namespace Mdp.Explain;

/// <summary>What a run is a run to, in words.</summary>
internal static class RunText
{
    /// <summary>The shortest run in a clause, as in "a run of 7 steps leads to the fault".</summary>
    public static string Clause(ShownRun run, Explanation result)
    {
        var steps = $"a run of {Numbers.Count(run.Count, "step")}";
        var state = $"the {(result.Start is null ? "initial" : "first")} state";
        var isWitness = result.Settings.Objective!.IsWitness;
        return run switch
        {
            { Count: 0, EndsInDeadlock: true } => $"{state} is a deadlock",
            { Count: 0 } => isWitness ? $"{state} shows it already" : $"{state} is at fault already",
            { EndsInDeadlock: true, EndsAtTarget: false } => $"{steps} ends in a deadlock",
            { LoopFrom: not null, EndsInDeadlock: false } => $"{steps} ends in a loop that {Never(result)}",
            _ => isWitness ? $"{steps} shows how" : $"{steps} leads to the fault",
        };
    }

    /// <summary>The heading of the shortest run.</summary>
    public static string ShortestTitle(ShownRun run, Explanation result)
    {
        var kind = (result.Diagnosis.IsRunCutShort, run.EnvironmentSteps) switch
        {
            (true, _) => "A run",
            (false, 0) when result.Diagnosis.EnvironmentKinds.Count > 0 => "Shortest run without the environment",
            (false, 0) => "Shortest run",
            _ => "Shortest run with that few steps of the environment",
        };
        var follows = result.Settings.Strategy is null ? "" : " under the given strategy";
        var legend = run.EnvironmentSteps > 0 ? " (* marks the environment's)" : "";
        return run.Count == 0
            ? $"The run has no step{(run.EndsInDeadlock ? ", since there is no choice" : "")}:"
            : $"{kind}{follows}, in {Numbers.Count(run.Count, "step")}{legend}:";
    }

    /// <summary>The heading of the most probable run, or why there is none.</summary>
    public static string LikeliestTitle(Explanation result)
    {
        var where = result.RunEnd.IncludesEndless ? $"that {Never(result)}" : $"to {Target(result)}";
        return result.Likeliest switch
        {
            null when !result.Space.Goal.Payoff.HasTarget => "Runs head for no target here, so no one run stands for the value.",
            null when result.Leaves[0].Share is null => $"No run {where} was found before the stop.",
            null when result.Space.OmittedMemory is { } counter =>
                $"No run is shown, since the states that were stored do not hold {counter.Subject}.",
            null => $"Under this tree, the explored states have no run {where}.",
            { Count: 0 } run => $"Runs end in the {(result.Start is null ? "initial" : "first")} state: {Ending(run, result)}.",
            var run => $"Most probable run {where}, in {Numbers.Count(run.Count, "step")}:",
        };
    }

    private static bool IsEndless(Explanation result) => result.Settings.Objective!.Goal.IsLongRun;

    private static bool IsSafety(Explanation result) => result.Settings.Objective!.Goal.Kind == ValueKind.Safety;

    private static bool HasFormula(Explanation result) => result.Settings.Objective!.Memories.Any(memory => memory is PhaseMemory);

    private static string Target(Explanation result) => (IsSafety(result), HasFormula(result)) switch
    {
        (true, true) => "where the formula is broken",
        (false, true) => "where the formula is satisfied",
        (true, false) => "a state that breaks the condition",
        _ => "the target",
    };

    private static string Never(Explanation result) => (IsSafety(result), HasFormula(result)) switch
    {
        _ when IsEndless(result) => result.RunEnd.Status == StateStatus.Success ? "satisfies the formula" : "breaks the formula",
        (true, true) => "never breaks the formula",
        (false, true) => "never satisfies the formula",
        (true, false) => "keeps the condition",
        _ => "misses the target",
    };

    private static string Ending(ShownRun run, Explanation result) => run switch
    {
        { EndsInDeadlock: true } => "it has no choice",
        _ when !run.EndsAtTarget || IsEndless(result) => $"it {Never(result)}",
        _ when HasFormula(result) => IsSafety(result) ? "it breaks the formula" : "it satisfies the formula",
        _ => IsSafety(result) ? "it breaks the condition" : "it is a target",
    };
}
