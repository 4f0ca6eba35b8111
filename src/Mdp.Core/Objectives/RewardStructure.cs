namespace Mdp.Core;

/// <summary>What a model's states, choices and branches earn. Thread-safe if its model is.</summary>
/// <param name="Name">The name that properties use, if it has one.</param>
internal abstract record RewardStructure(string? Name)
{
    /// <summary>The kind of the choice that a state with none is given where time passes there. It earns the state's own reward.</summary>
    public const int Staying = int.MaxValue;

    /// <summary>The model whose states and choices it can read, if it can read only one's.</summary>
    public IModel? Owner { get; init; }

    /// <summary>Where it is defined, if in a file.</summary>
    public SourcePlace? Place { get; init; }

    /// <summary>Whether negative parts are let through. A bound on the reward gathered takes none.</summary>
    public bool MayBeNegative { get; init; }

    /// <summary>No state or choice earns less. It may be far too low.</summary>
    public abstract double Least { get; }

    /// <summary>What a step is expected to earn, the state's own reward included.</summary>
    public abstract double OfChoice(ReadOnlySpan<int> state, int kind);

    /// <summary>The state's own reward, which is all that it earns if it has no choice.</summary>
    public abstract double OfState(ReadOnlySpan<int> state);

    /// <summary>What a step earns on one of its branches of positive probability, which count from 0.</summary>
    public virtual double OfBranch(ReadOnlySpan<int> state, int kind, int branch) => OfChoice(state, kind);

    /// <summary>What any step earns, also one in a state with no choice.</summary>
    public double OfStep(ReadOnlySpan<int> state, int kind) => kind == Staying ? OfState(state) : OfChoice(state, kind);

    /// <summary>Passes one part of a sum, so that no bad part hides in it.</summary>
    public double Checked(double part, IReadOnlyList<Variable> variables, ReadOnlySpan<int> state, SourcePlace? place) =>
        Rewards.IsValid(MayBeNegative ? Math.Abs(part) : part)
            ? part
            : throw new UnsupportedInputException($"{Rewards.Complaint(part)}, in the state {Variable.Describe(variables, state)}", place);
}
