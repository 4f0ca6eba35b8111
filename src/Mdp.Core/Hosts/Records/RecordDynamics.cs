using System.Runtime.CompilerServices;

namespace Mdp.Core.Hosts;

/// <summary>Asks the host's function for the choices of a state. Models that differ only in what their trees may test share one.</summary>
internal sealed class RecordDynamics<TState, TAction>(
    StateCodec<TState> codec, ActionKinds<TAction> actions, Func<TState, IEnumerable<IChoice<TState, TAction>>> choices)
{
    private const string Subject = "the function of choices";
    private const int UsualChoices = 16;

    public StateCodec<TState> Codec => codec;

    public ActionKinds<TAction> Actions => actions;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void WriteChoices(ReadOnlySpan<int> values, ChoiceWriter writer)
    {
        var state = codec.Decode(values);
        var kinds = writer.Scratch(UsualChoices);
        var count = 0;
        foreach (var choice in choices(state) ?? throw writer.Fault($"{Subject} returned null"))
        {
            var action = (choice ?? throw writer.Fault("the next choice is null")).Action;
            var kind = actions.KindOf(action, kinds.AsSpan(0, count), writer);
            Arrays.Grow(ref kinds, count + 1);
            kinds[count++] = kind;
            writer.BeginChoice(kind);
            WriteBranches(choice, writer);
        }

        codec.RequireUnchanged(state, values, Subject);
    }

    /// <summary>Each successor is read before the function goes on, as in <see cref="WriteChoices"/>, so an iterator may reuse a buffer.</summary>
    public IEnumerable<ObservedStep> StepsOf(int[] state) =>
        from choice in choices(codec.Decode(state))
        let kind = actions.Describe(choice.Action)
        from branch in Enumerable.Range(0, choice.BranchCount)
        select new ObservedStep(state, kind, codec.Encode(choice.SuccessorAt(branch)));

    /// <summary>Refuses a function that uses one object twice, and changes it between making a choice and handing that over.</summary>
    public void RequireSuccessorsUnchanged(int[] values)
    {
        if (!Snapshot.IsTakenOf<TState>())
        {
            return;
        }

        var state = codec.Decode(values);
        var used = new Dictionary<object, string?>(ReferenceEqualityComparer.Instance) { [state!] = null };
        foreach (var choice in choices(state))
        {
            for (var branch = 0; branch < choice.BranchCount; branch++)
            {
                var successor = choice.SuccessorAt(branch)!;
                var change = ChangeSinceMade(choice, branch);
                if (!used.TryAdd(successor, change) && (used[successor] ??= change) is { } misread)
                {
                    throw new InputException($"{Subject} reuses one object for several states. In the state {codec.Describe(values)}, {misread}. "
                        + "Make a new object for each successor");
                }
            }
        }
    }

    private string? ChangeSinceMade(IChoice<TState, TAction> choice, int branch) =>
        (choice as ISnapshots)?.SnapshotAt(branch) is TState asMade && codec.ChangeIn(choice.SuccessorAt(branch), codec.Encode(asMade)) is { } change
            ? $"it made the choice '{actions.Describe(choice.Action)}', and then changed its successor in place ({change})"
            : null;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void WriteBranches(IChoice<TState, TAction> choice, ChoiceWriter writer)
    {
        var branches = choice.BranchCount;
        for (var branch = 0; branch < branches; branch++)
        {
            if (codec.TryEncode(choice.SuccessorAt(branch), writer.AddBranch(choice.ProbabilityAt(branch))) is { } complaint)
            {
                throw writer.Fault($"a successor does not exist: {complaint}");
            }
        }
    }
}
