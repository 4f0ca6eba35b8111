using System.Reflection.Emit;
using System.Runtime.CompilerServices;

namespace Mdp.Formats;

/// <summary>All guards of a network as machine code. It lists the enabled rules of each synchronisation in which every participant has one.</summary>
internal sealed class CompiledGuards
{
    /// <summary>The just-in-time compiler stops optimising in very large methods, so the code is cut into pieces of about this many nodes.</summary>
    private const int PieceSize = 600;

    private readonly Code[] pieces;
    private readonly List<Seat> seats = [];

    public CompiledGuards(Network network)
    {
        var written = new List<Code>();
        var (writer, size) = (NewPiece(), 0L);
        foreach (var (number, sync) in network.Synchronisations.Index())
        {
            var il = writer.IL;
            var (start, mark, fail, next) = (il.DeclareLocal(typeof(int)), il.DeclareLocal(typeof(int)), il.DefineLabel(), il.DefineLabel());
            il.Emit(OpCodes.Ldarg_3);
            il.Emit(OpCodes.Stloc, start);
            foreach (var (participant, rules) in sync.Participants.Index())
            {
                il.Emit(OpCodes.Ldarg_3);
                il.Emit(OpCodes.Stloc, mark);
                size += 4 + WriteRules(writer, [.. rules.Select((rule, i) => new Seat(number, participant, i, rule))]);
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

        (pieces, Seats) = ([.. written], [.. seats]);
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

    private static CodeWriter NewPiece() => new(typeof(int), typeof(int).MakeByRefType(), typeof(int));

    private static CodeWriter Close(CodeWriter writer)
    {
        writer.IL.Emit(OpCodes.Ldarg_3);
        writer.IL.Emit(OpCodes.Ret);
        return writer;
    }

    /// <summary>Returns the size that the rules add to the writer's own method.</summary>
    private long WriteRules(CodeWriter writer, Seat[] rules)
    {
        var (il, size) = (writer.IL, rules.Sum(seat => seat.Rule.Guard.Size + 4));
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

        foreach (var seat in rules)
        {
            var skip = il.DefineLabel();
            writer.Jump(seat.Rule.Guard, when: false, skip);
            il.Emit(OpCodes.Ldarg_2);
            il.Emit(OpCodes.Ldarg_3);
            il.Emit(OpCodes.Conv_I);
            il.Emit(OpCodes.Ldc_I4_4);
            il.Emit(OpCodes.Mul);
            il.Emit(OpCodes.Add);
            il.Emit(OpCodes.Ldc_I4, seats.Count);
            il.Emit(OpCodes.Stind_I4);
            il.Emit(OpCodes.Ldarg_3);
            il.Emit(OpCodes.Ldc_I4_1);
            il.Emit(OpCodes.Add);
            il.Emit(OpCodes.Starg_S, (byte)3);
            il.MarkLabel(skip);
            seats.Add(seat);
        }

        return size;
    }
}

/// <summary>A rule as the <paramref name="Place"/>-th option of one participant of one synchronisation.</summary>
internal readonly record struct Seat(int Synchronisation, int Participant, int Place, Rule Rule);
