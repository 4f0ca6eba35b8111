using System.Numerics;
using System.Runtime.CompilerServices;

namespace Mdp.Core;

/// <summary>Packs a state into 64-bit words, each variable in as few bits as its range needs.</summary>
internal sealed class StateLayout
{
    private readonly Field[] fields;
    private readonly Field? end;

    /// <summary>With <paramref name="hasEnd"/>, one more bit marks the state in which runs end.</summary>
    public StateLayout(IReadOnlyList<Variable> variables, bool hasEnd = false)
    {
        Variables = variables;
        fields = new Field[variables.Count];
        var word = 0;
        var usedBits = 0;
        for (var i = 0; i < fields.Length; i++)
        {
            fields[i] = NextField(variables[i].Min, variables[i].Max);
        }

        end = hasEnd ? NextField(0, 1) : null;
        Words = word + 1;

        // No field straddles two words.
        Field NextField(int min, int max)
        {
            var span = (uint)((long)max - min);
            var bits = 32 - BitOperations.LeadingZeroCount(span);
            if (usedBits + bits > 64)
            {
                word++;
                usedBits = 0;
            }

            var field = new Field(((1UL << bits) - 1) << usedBits, word, usedBits, min, span);
            usedBits += bits;
            return field;
        }
    }

    public IReadOnlyList<Variable> Variables { get; }

    public int Words { get; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Read(ReadOnlySpan<ulong> key, int variable)
    {
        ref readonly var field = ref fields[variable];
        return unchecked((int)((key[field.Word] & field.Mask) >> field.Shift) + field.Min);
    }

    /// <summary>False if the value is outside the variable's range. The key is then spoilt.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryWrite(Span<ulong> key, int variable, int value)
    {
        ref readonly var field = ref fields[variable];
        var offset = unchecked((uint)(value - field.Min));
        key[field.Word] = (key[field.Word] & ~field.Mask) | ((ulong)offset << field.Shift);
        return offset <= field.Span;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Unpack(ReadOnlySpan<ulong> key, Span<int> state)
    {
        for (var i = 0; i < fields.Length; i++)
        {
            state[i] = Read(key, i);
        }
    }

    /// <summary>The key of a state. A value outside its range throws what <paramref name="fault"/> makes of the message.</summary>
    public ulong[] Pack(ReadOnlySpan<int> state, Func<string, Exception> fault)
    {
        var key = new ulong[Words];
        for (var i = 0; i < state.Length; i++)
        {
            if (!TryWrite(key, i, state[i]))
            {
                throw fault(RangeMessage(i, state[i]));
            }
        }

        return key;
    }

    /// <summary>The key of the state in which runs end, if there is one. It has the values of a real state, so that reading them is safe.</summary>
    public ulong[]? EndKey(ReadOnlySpan<ulong> real) =>
        end is { } bit ? [.. real.ToArray().Select((word, at) => at == bit.Word ? word | bit.Mask : word)] : null;

    public string RangeMessage(int variable, int value) =>
        $"{Variables[variable].Name}={Numbers.Whole(value)} is outside the range "
            + $"[{Numbers.Whole(Variables[variable].Min)}..{Numbers.Whole(Variables[variable].Max)}]";

    private readonly record struct Field(ulong Mask, int Word, int Shift, int Min, uint Span);
}
