using System.Runtime.CompilerServices;

namespace Mdp.Core;

/// <summary>What a memory's value says about the target.</summary>
internal enum Window
{
    /// <summary>A target counts now, and later.</summary>
    Open,

    /// <summary>A target counts now, and never again.</summary>
    Closing,

    /// <summary>A target does not count yet.</summary>
    NotYet,

    /// <summary>No target will count.</summary>
    Closed,
}

/// <summary>What a memory's value says about its mark, which an <see cref="Acceptance"/> condition reads.</summary>
internal enum Mark
{
    None,

    /// <summary>This state has the mark.</summary>
    Now,

    /// <summary>This state and all later ones have it.</summary>
    ForEver,

    /// <summary>Neither this state nor any later one has it.</summary>
    NeverAgain,
}

/// <summary>
/// A deterministic automaton that runs beside the model, and adds one variable to its state. Only exploration knows of it:
/// every later stage sees the product as one MDP.
/// </summary>
internal abstract class Memory
{
    /// <summary>The variable's name, unless the model has one of that name.</summary>
    public abstract string Name { get; }

    /// <summary>Whether it matters that time passes in a state with no choice.</summary>
    public abstract bool RunsOnInDeadlock { get; }

    /// <summary>The values of some memories in the first state of a run.</summary>
    public static int[] StartsOf(IReadOnlyList<Memory> memories, ReadOnlySpan<int> state)
    {
        var values = new int[memories.Count];
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = memories[i].Start(state);
        }

        return values;
    }

    public abstract Variable VariableCalled(string name);

    /// <summary>The value in the first state of a run.</summary>
    public virtual int Start(ReadOnlySpan<int> state) => 0;

    public abstract int Next(int value, in Transition transition);

    public abstract Window WindowAt(int value);

    public virtual Mark MarkAt(int value) => Mark.None;
}

/// <summary>One branch of one choice, as a memory reads it.</summary>
internal readonly ref struct Transition(ReadOnlySpan<int> source, int kind, int branch, Span<ulong> key,
    StateLayout layout, Span<int> scratch)
{
    private readonly Span<ulong> key = key;
    private readonly Span<int> scratch = scratch;

    /// <summary>The model's variables before the step.</summary>
    public ReadOnlySpan<int> Source { get; } = source;

    /// <summary>The model's number for the kind of choice.</summary>
    public int Kind => kind;

    /// <summary>The branch's place in its choice, from 0.</summary>
    public int Branch => branch;

    public string DescribeSource() => Variable.Describe(layout.Variables, Source);

    /// <summary>The model's variables after the step.</summary>
    public ReadOnlySpan<int> Successor()
    {
        layout.Unpack(key, scratch);
        return scratch[..Source.Length];
    }

    /// <summary>Moves each memory on from its value before the step, in the successor's key.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Advance(Memory[] memories, ReadOnlySpan<int> before)
    {
        for (var i = 0; i < memories.Length; i++)
        {
            layout.TryWrite(key, Source.Length + i, memories[i].Next(before[i], this));
        }
    }

    /// <summary>The memories after the step. They move on in their order, so only those before the one that asks have done so.</summary>
    public ReadOnlySpan<int> MemoriesAfter()
    {
        layout.Unpack(key, scratch);
        return scratch[Source.Length..];
    }
}
