using Mdp.Core;
using Mdp.Search;

namespace Mdp.Explain;

/// <summary>Why the work stopped, and what is worth trying. Nothing is advised that cannot help, or that is set already.</summary>
/// <param name="settings">The settings.</param>
/// <param name="usesEngine">Whether the analysis solved for the optimum.</param>
internal sealed class Advice(Settings settings, bool usesEngine)
{
    public const string SeemsToPass = $"seems to pass, but its chain is too large to solve. To have it judged by simulation, give {AConfidence}.";

    private const string AConfidence = "a confidence (--confidence 0.999, or WithConfidence)";
    private const string BestSoFar = "This is the best result so far, and its bounds are true.";

    /// <summary>An interval that is relatively this narrow is as good as a point.</summary>
    private const double WidthOfRounding = 1e-9;

    /// <summary>Bounds on the value that the verdict is about.</summary>
    public required Interval Value { get; init; }

    /// <summary>The verdict.</summary>
    public required bool? Holds { get; init; }

    /// <summary>Whether what is left open is a tree's value, which simulation could bound.</summary>
    public bool JudgesTree { get; init; }

    private bool IsClaim => settings.Asked!.IsClaim;

    private bool NeedsAllStates => !settings.Objective!.Goal.CanBeSampled || settings.Answer?.Filter is not null;

    private string? Simulation => JudgesTree && !NeedsAllStates && settings.Search.Confidence is null ? AConfidence : null;

    private string? Brtdp => usesEngine && !NeedsAllStates && settings.Engine == Engine.ValueIteration ? "the engine brtdp" : null;

    /// <summary>A bound takes the precision that decides it, whatever was asked for.</summary>
    private string? Coarser => IsClaim && Holds is null ? null : "a coarser precision";

    /// <summary>A reward, a long-run goal or a filter needs all states at any precision, and so does value iteration.</summary>
    private string? FewerStates => NeedsAllStates || (usesEngine && settings.Engine == Engine.ValueIteration) ? null : Coarser;

    /// <summary>A tree passes by breaking a bound, or by meeting one on some strategy, whatever its error.</summary>
    private string? LargerError => Holds == settings.Objective!.IsWitness ? null : "a larger error";

    private bool IsAboutZero => Value is { Lower: < 0, Upper: > 0, Width: <= WidthOfRounding };

    private string Rounding => settings switch
    {
        _ when !IsClaim && IsAboutZero => "The value is 0, as far as rounding can tell, and no interval around 0 has a relative precision.",
        _ when !IsClaim => "The range and rounding of floating-point numbers keep the interval from getting narrower. Try a coarser precision.",
        { Answer.Filter.Values.IsOneQuery: false } =>
            "A bound in the property may equal the value that it is compared with, and rounding cannot tell those apart. Try a bound with some room.",
        _ when settings.Objective!.Goal.WidthOf(Value) <= WidthOfRounding || IsAboutZero =>
            "The bound equals the value, as far as rounding can tell, so it is neither proved nor refuted. Try a bound with some room.",
        _ => "The range and rounding of floating-point numbers keep the interval from getting narrower. Try a bound that lies outside it.",
    };

    /// <param name="stop">Why the work stopped.</param>
    /// <param name="growth">What in the state was still growing then, if anything.</param>
    public string? After(StopReason stop, string? growth = null) => (stop, growth) switch
    {
        (StopReason.StateLimit, not null) when settings.MaxStates is null => $"Stopped at the limit on the size of a state. {BestSoFar} {growth}",
        (StopReason.StateLimit or StopReason.MemoryLimit or StopReason.TimeLimit, not null) => $"{Reason(stop)} {growth}",
        _ => Reason(stop),
    };

    private static string Try(params string?[] options) => options.OfType<string>().ToArray() switch
    {
        [var only] => $"Try {only}.",
        var several => $"Try {string.Join(", ", several[..^1])}, or {several[^1]}.",
    };

    private string? Reason(StopReason stop) => stop switch
    {
        StopReason.Cancelled => $"Stopped on request. {BestSoFar}",
        StopReason.TimeLimit => $"Stopped at the time limit. {BestSoFar} {Try("more time", Coarser, Simulation)}",
        StopReason.StateLimit => $"Stopped at the limit on states. {BestSoFar} {Try("a higher limit", Brtdp, FewerStates, Simulation)}",
        StopReason.MemoryLimit =>
            $"Stopped before memory ran out. {BestSoFar} {Try(Brtdp, FewerStates, Simulation, "a smaller instance of the model")}",
        StopReason.NeedsConfidence => $"This tree {SeemsToPass}",
        StopReason.NumericLimit => Rounding,
        StopReason.NoTreePasses => "No tree that passes was found, and this is the best that was. " + Try(
            Simulation,
            LargerError,
            settings.Search.RichTests ? null : "rich tests",
            settings.Search.Learner == TreeLearner.C45 ? "the learner search" : "another seed"),
        _ => null,
    };
}
