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

    /// <summary>Refuses a function that hands over a successor and then changes it, to make another of the same state or of the next.</summary>
    public void RequireSuccessorsUnchanged(IEnumerable<int[]> states)
    {
        List<Successor> earlier = [];
        foreach (var state in codec.CanChange ? states : [])
        {
            var own = SuccessorsOf(state).ToList();
            foreach (var successor in own.Concat(earlier))
            {
                if (codec.ChangeIn(successor.Instance, successor.Values) is { } change)
                {
                    throw new InputException($"{Subject} made the choice '{successor.Action}' in the state {codec.Describe(successor.Source)}, "
                        + $"and then changed its successor in place ({change}). Give each successor its own copy of what it changes");
                }
            }

            earlier = own;
        }
    }

    /// <summary>Each successor is read before the function goes on, which matters where that is an iterator.</summary>
    private IEnumerable<Successor> SuccessorsOf(int[] state)
    {
        foreach (var choice in choices(codec.Decode(state)))
        {
            for (var branch = 0; branch < choice.BranchCount; branch++)
            {
                var instance = choice.SuccessorAt(branch);
                var asMade = (choice as ISnapshots)?.SnapshotAt(branch) is TState snapshot ? snapshot : instance;
                yield return new Successor(state, actions.Describe(choice.Action), instance, codec.Encode(asMade));
            }
        }
    }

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

    /// <summary>The object that a choice of a state leads to, and the values that it had when it was handed over.</summary>
    private sealed record Successor(int[] Source, string Action, TState Instance, int[] Values);
}
