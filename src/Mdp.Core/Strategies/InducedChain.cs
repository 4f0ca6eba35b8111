namespace Mdp.Core;

/// <summary>The Markov chain that a strategy induces, as far as it was explored, with bounds on what the strategy achieves. Immutable.</summary>
public sealed class InducedChain
{
    private Interval? sampled;

    internal InducedChain(StateSpace space, Strategy strategy, SparseMdp graph, int[] origin, Interval[] values)
    {
        Space = space;
        Strategy = strategy;
        Graph = graph;
        Origin = origin;
        Values = values;
    }

    /// <summary>Bounds on the strategy's value in the initial state. They are proved, unless there is a <see cref="Confidence"/>.</summary>
    public Interval Value => sampled ?? ProvedValue;

    /// <summary>The bounds that owe nothing to simulation.</summary>
    public Interval ProvedValue => Space.Goal.Report(Values[0]);

    /// <summary>Where <see cref="Value"/> comes from simulation, the least chance that it is true; otherwise <see langword="null"/>.</summary>
    public double? Confidence { get; private set; }

    /// <summary>The simulated runs that <see cref="Value"/> rests on; 0 if it is proved.</summary>
    public int Runs { get; private set; }

    /// <summary>Whether the strategy keeps the objective's bound; <see langword="null"/> if that is undecided, or there is none.</summary>
    public bool? Holds => Space.Verdict(Value, IsClosed, Graph);

    /// <summary><see cref="StopReason.Done"/> if the interval has the precision, or the bound is decided.</summary>
    public StopReason Stop { get => Runs > 0 && (Holds is not null || Space.Objective.Bound is null) ? StopReason.Done : field; internal init; }

    /// <summary>The states of the model that were stored, which may be more than the strategy reaches.</summary>
    public StateSpace Space { get; }

    /// <summary>The strategy. One that was given by values stands here as its choices.</summary>
    internal Strategy Strategy { get; }

    /// <summary>One choice in each open state: the mixture that the strategy plays.</summary>
    internal SparseMdp Graph { get; }

    /// <summary>For each state of the chain, its number in <see cref="Space"/>.</summary>
    internal int[] Origin { get; }

    /// <summary>For each state of the chain, the solver's bounds on the value from there, before <see cref="Goal.Report(Interval)"/>.</summary>
    internal Interval[] Values { get; }

    /// <summary>Whether the chain has no frontier, and was solved to the end.</summary>
    internal bool IsClosed { get; init; }

    /// <summary>The branches that the solver visited.</summary>
    internal long Work { get; init; }

    /// <summary>The states with a decision that the strategy reached and said nothing about.</summary>
    internal int SilentStates { get; init; }

    /// <summary>How the strategy breaks the objective's fairness, as a clause, if it does. It then has no value among those that count.</summary>
    internal string? Unfairness { get; init; }

    /// <exception cref="InputException">The strategy is not fair.</exception>
    internal static void RequireFair(string? unfairness)
    {
        if (unfairness is not null)
        {
            throw new InputException($"the strategy is not fair, and only fair ones count: {unfairness}. Without fairness it can be evaluated");
        }
    }

    /// <summary>This chain with bounds from simulation, unless they add nothing to what is proved, or contradict it.</summary>
    internal InducedChain Sampled(Interval value, double confidence, int runs)
    {
        var both = value.Meet(ProvedValue);
        if (both.Lower > both.Upper || both == ProvedValue)
        {
            return this;
        }

        var copy = (InducedChain)MemberwiseClone();
        copy.sampled = both;
        copy.Confidence = confidence;
        copy.Runs = runs;
        return copy;
    }
}
