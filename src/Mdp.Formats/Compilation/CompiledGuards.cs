using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Mdp.Formats;

/// <summary>All guards of a network as machine code. It lists the enabled rules of each synchronisation in which every participant has one.</summary>
internal sealed class CompiledGuards
{
    /// <summary>The just-in-time compiler stops optimising in very large methods, so the code is cut into pieces of about this many nodes.</summary>
    private const int PieceSize = 600;

    /// <summary>A test through the index costs about as much as this many compiled ones.</summary>
    private const int IndexCost = 8;

    private readonly Network network;
    private readonly Code[] pieces;
    private readonly CloseCalls closeCalls = new();
    private int writtenSeats;

    public CompiledGuards(Network network)
    {
        this.network = network;
        Seats = [.. network.Synchronisations.SelectMany((sync, number) =>
            sync.Participants.SelectMany((rules, participant) => rules.Select((rule, i) => new Seat(number, participant, i, rule))))];
        var index = Seats.Length >= CompiledExpression.Many ? new GuardIndex([.. Seats.Select(seat => seat.Rule.Guard)], network.Variables) : null;
        pieces = index is not null && index.MostTests * IndexCost < Seats.Length
            ? [(ref state, ref enabled, _) => ListByIndex(index, ref state, ref enabled)]
            : WritePieces();
    }

    private Code[] WritePieces()
    {
        var written = new List<Code>();
        var (writer, size) = (NewPiece(), 0L);
        foreach (var (number, sync) in network.Synchronisations.Index())
        {
            var il = writer.IL;
            var (start, mark, fail, next) = (il.DeclareLocal(typeof(int)), il.DeclareLocal(typeof(int)), il.DefineLabel(), il.DefineLabel());
            il.Emit(OpCodes.Ldarg_3);
            il.Emit(OpCodes.Stloc, start);
            foreach (var rules in sync.Participants)
            {
                il.Emit(OpCodes.Ldarg_3);
                il.Emit(OpCodes.Stloc, mark);
                size += 4 + WriteRules(writer, [.. rules]);
                il.Emit(OpCodes.Ldarg_3);
                il.Emit(OpCodes.Ldloc, mark);
                il.Emit(OpCodes.Beq, fail);
            }

            il.Emit(OpCodes.Br, next);
            il.MarkLabel(fail);
            il.Emit(OpCodes.Ldloc, start);
            il.Emit(OpCodes.Starg_S, (byte)3);
            il.MarkLabel(next);
            if (size > PieceSize || number == network.Synchronisations.Count - 1)
            {
                written.Add(Close(writer).Finish<Code>());
                (writer, size) = (NewPiece(), 0);
            }
        }

        return [.. written];
    }

    private delegate int Code(ref int state, ref int enabled, int count);

    /// <summary>Every place that a rule has in a synchronisation, in order.</summary>
    public Seat[] Seats { get; }

    /// <summary>Writes the numbers of the enabled seats, rising, and returns how many. There must be room for all seats.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int List(ref int state, ref int enabled)
    {
        var count = 0;
        foreach (var piece in pieces)
        {
            count = piece(ref state, ref enabled, count);
        }

        return count;
    }

    private CodeWriter NewPiece() => new(typeof(int), typeof(int).MakeByRefType(), typeof(int)) { CloseCalls = closeCalls };

    private int ListByIndex(GuardIndex index, ref int state, ref int enabled)
    {
        var found = MemoryMarshal.CreateSpan(ref enabled, Seats.Length);
        found = found[..index.List(MemoryMarshal.CreateReadOnlySpan(ref state, network.Variables.Count), found)];
        var count = 0;
        for (var at = 0; at < found.Length;)
        {
            var (sync, start, present) = (Seats[found[at]].Synchronisation, count, 0);
            for (; at < found.Length && Seats[found[at]].Synchronisation == sync; at++)
            {
                present += Seats[found[at]].Participant == present ? 1 : 0;
                found[count++] = found[at];
            }

            count = present == network.Synchronisations[sync].Participants.Count ? count : start;
        }

        return count;
    }

    private static CodeWriter Close(CodeWriter writer)
    {
        writer.IL.Emit(OpCodes.Ldarg_3);
        writer.IL.Emit(OpCodes.Ret);
        return writer;
    }

    /// <summary>Returns the size that the rules add to the writer's own method.</summary>
    private long WriteRules(CodeWriter writer, Rule[] rules)
    {
        var (il, size) = (writer.IL, rules.Sum(rule => rule.Guard.Size + 4));
        if (size > PieceSize && rules.Length > 1)
        {
            foreach (var part in rules.Chunk((int)Math.Max(Math.Max(1, rules.Length / 64), rules.Length * (long)PieceSize / 2 / size)))
            {
                var piece = NewPiece();
                WriteRules(piece, part);
                il.Emit(OpCodes.Ldarg_0);
                il.Emit(OpCodes.Ldarg_1);
                il.Emit(OpCodes.Ldarg_2);
                il.Emit(OpCodes.Ldarg_3);
                il.Emit(OpCodes.Call, Close(piece).Method);
                il.Emit(OpCodes.Starg_S, (byte)3);
            }

            return PieceSize / 8;
        }

        foreach (var rule in rules)
        {
            var skip = il.DefineLabel();
            writer.Jump(rule.Guard, when: false, skip);
            il.Emit(OpCodes.Ldarg_2);
            il.Emit(OpCodes.Ldarg_3);
            il.Emit(OpCodes.Conv_I);
            il.Emit(OpCodes.Ldc_I4_4);
            il.Emit(OpCodes.Mul);
            il.Emit(OpCodes.Add);
            il.Emit(OpCodes.Ldc_I4, writtenSeats++);
            il.Emit(OpCodes.Stind_I4);
            il.Emit(OpCodes.Ldarg_3);
            il.Emit(OpCodes.Ldc_I4_1);
            il.Emit(OpCodes.Add);
            il.Emit(OpCodes.Starg_S, (byte)3);
            il.MarkLabel(skip);
        }

        return size;
    }
}

/// <summary>A rule as the <paramref name="Place"/>-th option of one participant of one synchronisation.</summary>
internal readonly record struct Seat(int Synchronisation, int Participant, int Place, Rule Rule);
