using System.Runtime.CompilerServices;

namespace Mdp.Core.Hosts;

/// <summary>Asks the host's function for the choices of a state. Models that differ only in what their trees may test share one.</summary>
internal abstract class RecordDynamics<TState>(StateCodec<TState> codec)
{
    /// <summary>A plain state that is changed is only ever a copy, and has no part that two successors could share by mistake.</summary>
    private readonly bool guardsState = !codec.IsPlain && !codec.Shape.IsFrozen;

    public StateCodec<TState> Codec => codec;

    public LabelledKinds Kinds { get; } = new();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void WriteChoices(ReadOnlySpan<int> values, ChoiceWriter writer)
    {
        var state = codec.Decode(values);
        WriteChoices(state, writer);
        if (guardsState)
        {
            RequireUnchanged(state, values);
        }
    }

    protected abstract void WriteChoices(TState state, ChoiceWriter writer);

    /// <summary>Starts a choice, under a number that no earlier one of the state has.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void Begin(int first, ref int[] used, int count, ChoiceWriter writer)
    {
        var kind = first;
        for (var repeat = 1; used.AsSpan(0, count).Contains(kind); repeat++)
        {
            kind = Kinds.RepeatOf(first, repeat);
        }

        Arrays.Grow(ref used, count + 1);
        writer.BeginChoice(used[count] = kind);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void AddBranch(double probability, TState successor, ChoiceWriter writer)
    {
        if (codec.TryEncode(successor, writer.AddBranch(probability)) is { } complaint)
        {
            throw writer.Fault($"a successor does not exist: {complaint}");
        }
    }

    private void RequireUnchanged(TState state, ReadOnlySpan<int> before)
    {
        Span<int> after = [.. before];
        var complaint = codec.TryEncode(state, after);
        if (complaint is not null || !after.SequenceEqual(before))
        {
            var change = complaint ?? ValueChanges.Between(codec.Shape is RecordShape ? "" : StateTerm.Name, codec.Shape, before, after)[0];
            throw new InputException($"the function of choices changed its state in place ({change}), which would spoil the other choices; "
                + $"change a copy, or use an immutable collection. The state was {codec.Shape.Format(before)}");
        }
    }
}

/// <summary>Dynamics whose actions are labels.</summary>
internal sealed class LabelledDynamics<TState>(StateCodec<TState> codec, Func<TState, IEnumerable<Choice<TState>>> choices)
    : RecordDynamics<TState>(codec)
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void WriteChoices(TState state, ChoiceWriter writer)
    {
        var (used, count) = (writer.Scratch(16), 0);
        foreach (var choice in choices(state) ?? throw writer.Fault("the function of choices returned null"))
        {
            Begin(Kinds.NumberOf(choice?.Label ?? throw writer.Fault("the next choice is null"), 0), ref used, count++, writer);
            foreach (var (probability, successor) in choice.Branches)
            {
                AddBranch(probability, successor, writer);
            }
        }
    }
}
