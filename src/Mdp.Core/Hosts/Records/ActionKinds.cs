using System.Runtime.CompilerServices;

namespace Mdp.Core.Hosts;

/// <summary>Gives the host's actions their numbers as kinds of choice. Thread-safe.</summary>
internal abstract class ActionKinds<TAction>
{
    public LabelledKinds Kinds { get; } = new();

    /// <summary>The shape of an action; null where actions are labels.</summary>
    public abstract Shape? Shape { get; }

    /// <summary>The number of a choice. It is none of the <paramref name="earlier"/> ones of its state, even if its action is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int KindOf(TAction action, ReadOnlySpan<int> earlier, ChoiceWriter writer)
    {
        var first = FirstKindOf(action, writer);
        var kind = first;
        for (var repeat = 1; earlier.Contains(kind); repeat++)
        {
            kind = Kinds.RepeatOf(first, repeat);
        }

        return kind;
    }

    public abstract TAction ActionOf(ChoiceKind kind);

    /// <summary>An action as a kind of choice that has no number, and no command.</summary>
    public abstract ChoiceKind Describe(TAction action);

    /// <summary>The number of the first choice of a state that has this action.</summary>
    protected abstract int FirstKindOf(TAction action, ChoiceWriter writer);
}

/// <summary>Actions that are labels.</summary>
internal sealed class LabelActions : ActionKinds<string>
{
    public override Shape? Shape => null;

    public override string ActionOf(ChoiceKind kind) => kind.Label ?? "";

    public override ChoiceKind Describe(string action) => new(action);

    protected override int FirstKindOf(string action, ChoiceWriter writer) => Kinds.NumberOf(action, 0);
}
