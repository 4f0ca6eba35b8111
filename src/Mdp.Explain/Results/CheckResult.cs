using Mdp.Core;

namespace Mdp.Explain;

/// <summary>The optimum of a property. Immutable.</summary>
public sealed class CheckResult
{
    private readonly Objective objective;

    internal CheckResult(Objective objective, Interval optimum, int states, bool? holds, StopReason stop) =>
        (this.objective, Optimum, States, Holds, Stop) = (objective, optimum, states, holds, stop);

    /// <summary>Bounds on the optimum. For a property with a bound, on the value that comes nearest to breaking it, or breaks it most.</summary>
    public Interval Optimum { get; }

    /// <summary>The states that were stored. Under <see cref="Engine.ValueIteration"/>, all reachable ones.</summary>
    public int States { get; }

    /// <summary>Whether every strategy keeps the bound; <see langword="null"/> if that is undecided, or there is no bound.</summary>
    public bool? Holds { get; }

    /// <summary><see cref="StopReason.Done"/> if the interval has the precision, or the bound is decided.</summary>
    public StopReason Stop { get; }

    /// <summary>The result as the JSON object of the command line.</summary>
    public string ToJson() => ResultJson.Write(objective, States, Holds, Stop, writer => writer.WriteInterval("optimum", Optimum));

    /// <summary>The result in words.</summary>
    public override string ToString() =>
        Sentences.Join($"{Sentences.Answer(objective, Holds)} {Sentences.Extreme(objective)} is {Optimum}, from {Numbers.Count(States)} states.",
            Sentences.Advice(Stop));
}
