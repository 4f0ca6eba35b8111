namespace Mdp.Core;

/// <summary>What a model's states, choices and branches earn. Thread-safe if its model is.</summary>
/// <param name="Name">The name that properties use, if it has one.</param>
internal abstract record RewardStructure(string? Name)
{
    /// <summary>Whether negative parts are let through, as they are where the sum is sure to be finite.</summary>
    public bool MayBeNegative { get; init; }

    /// <summary>Whether two branches of one choice can earn different amounts.</summary>
    public virtual bool DiffersByBranch => false;

    /// <summary>No state or choice earns less. It may be far too low.</summary>
    public abstract double Least { get; }

    /// <summary>What a step is expected to earn, the state's own reward included.</summary>
    public abstract double OfChoice(ReadOnlySpan<int> state, int kind);

    /// <summary>The state's own reward, which is all that it earns if it has no choice.</summary>
    public abstract double OfState(ReadOnlySpan<int> state);

    /// <summary>What a step earns on each of its branches of positive probability, in their order.</summary>
    public virtual void OfBranches(ReadOnlySpan<int> state, int kind, Span<double> earned) => earned.Fill(OfChoice(state, kind));

    /// <summary>Passes one part of a sum, so that no bad part hides in it.</summary>
    public double Checked(double part, IReadOnlyList<Variable> variables, ReadOnlySpan<int> state, SourcePlace? place) =>
        Rewards.IsValid(MayBeNegative ? Math.Abs(part) : part)
            ? part
            : throw new UnsupportedInputException($"{Rewards.Complaint(part)}, in the state {Variable.Describe(variables, state)}", place);
}
