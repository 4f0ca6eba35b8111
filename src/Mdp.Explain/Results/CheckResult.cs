using Mdp.Core;

namespace Mdp.Explain;

/// <summary>The optimum of a property. Immutable.</summary>
public sealed class CheckResult
{
    private readonly Settings settings;
    private readonly string? growth;

    internal CheckResult(Settings settings, Verdict verdict)
    {
        this.settings = settings;
        growth = verdict.Space.Growth;
        Optimum = verdict.Value;
        States = verdict.Space.ModelStates;
        Holds = verdict.Holds;
        Stop = verdict.Stop;
    }

    internal CheckResult(Settings settings, Answer answer)
    {
        this.settings = answer.Filter is null ? settings : settings with { Answer = answer };
        Optimum = answer.Value;
        States = answer.States;
        Holds = answer.Holds;
        Stop = answer.Stop;
        Start = StartState.Of(this.settings);
    }

    /// <summary>
    /// Bounds on the optimum, or on the given strategy's value. For a property with a bound, the optimum is the value that comes nearest to breaking
    /// it, or breaks it most. For a filter it is the filter's value, and for a claim that no one query decides, 1 or 0 for true or false.
    /// </summary>
    public Interval Optimum { get; }

    /// <summary>The states that were stored. Under <see cref="Engine.ValueIteration"/>, all reachable ones.</summary>
    public int States { get; }

    /// <summary>
    /// Whether every strategy, or the given one, keeps the bound; <see langword="null"/> if that is undecided, or there is no bound.
    /// </summary>
    public bool? Holds { get; }

    /// <summary><see cref="StopReason.Done"/> if the interval has the precision, or the bound is decided.</summary>
    public StopReason Stop { get; }

    /// <summary>Where the property speaks of several states, the one that attains its value or decides it.</summary>
    public StartState? Start { get; }

    /// <summary>The fairness that was assumed.</summary>
    public Fairness Fairness => settings.Roles.Fairness;

    /// <summary>Where only unfair schedules break the bound, the weakest fairness under which it was shown to hold.</summary>
    public Fairness? HoldsIfFair { get; internal init; }

    /// <summary>The result as the JSON object of the command line.</summary>
    public string ToJson() => ResultJson.Write(settings, States, Holds, Stop, writer =>
    {
        if (settings.Answer?.Filter is not { IsBoolean: true, Values.IsOneQuery: false })
        {
            writer.WriteInterval("optimum", Optimum);
        }
    }, writer => ResultJson.WriteHoldsIfFair(writer, HoldsIfFair));

    /// <summary>The result in words.</summary>
    public override string ToString() =>
        Sentences.Join(
            settings.Answer is { } answer
                ? $"{FilterSentences.Verdict(settings, answer, HoldsIfFair)}; {Numbers.Count(States, "state")} stored."
                : $"{Sentences.Verdict(settings, Holds)}{FairnessText.Lacking(settings, HoldsIfFair)}: "
                    + $"{Sentences.Subject(settings, isAfterVerdict: true)} {Optimum}, from {Numbers.Count(States, "state")}.",
            FilterSentences.Approach(Start),
            new Advice(settings, usesEngine: settings.Strategy is null) { Value = Optimum, Holds = Holds }.After(Stop, growth));
}
