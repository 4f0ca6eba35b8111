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

    /// <summary>What the code round a guard adds, in nodes.</summary>
    private const int Overhead = 4;

    /// <summary>A method calls no more than about this many pieces. More rules get another level of calls.</summary>
    private const int MostCalls = 64;

    /// <summary>The argument of a piece that counts the enabled slots.</summary>
    private const byte CountArgument = 3;

    private readonly Network network;
    private readonly Code[] pieces;
    private readonly ExactFallback fallback = new();
    private int writtenSlots;

    public CompiledGuards(Network network)
    {
        this.network = network;
        Slots = [.. network.Synchronisations.SelectMany(SlotsOf)];
        var index = Slots.Length >= CompiledExpression.Many ? new GuardIndex([.. Slots.Select(slot => slot.Rule.Guard)], network.Variables) : null;
        pieces = index is not null && index.MostTests * IndexCost < Slots.Length
            ? [(ref state, ref enabled, _) => ListByIndex(index, ref state, ref enabled)]
            : WritePieces();
    }

    /// <summary>Appends to the <paramref name="count"/> enabled slots so far, and returns the new count.</summary>
    private delegate int Code(ref int state, ref int enabled, int count);

    /// <summary>Every place that a rule has in a synchronisation, in order.</summary>
    public RuleSlot[] Slots { get; }

    /// <summary>Writes the numbers of the enabled slots, rising, and returns how many. There must be room for all slots.</summary>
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

    private static IEnumerable<RuleSlot> SlotsOf(Synchronisation sync, int number) =>
        sync.Participants.SelectMany((rules, participant) => rules.Select((rule, index) => new RuleSlot(number, participant, index, rule)));

    private static CodeWriter Close(CodeWriter writer)
    {
        writer.IL.Emit(OpCodes.Ldarg_3);
        writer.IL.Emit(OpCodes.Ret);
        return writer;
    }

    private int ListByIndex(GuardIndex index, ref int state, ref int enabled)
    {
        var found = MemoryMarshal.CreateSpan(ref enabled, Slots.Length);
        found = found[..index.List(MemoryMarshal.CreateReadOnlySpan(ref state, network.Variables.Count), found)];

        // The slots of a synchronisation are dropped again unless every participant is among them.
        var count = 0;
        for (var at = 0; at < found.Length;)
        {
            var sync = Slots[found[at]].Synchronisation;
            var start = count;
            var participants = 0;
            for (; at < found.Length && Slots[found[at]].Synchronisation == sync; at++)
            {
                participants += Slots[found[at]].Participant == participants ? 1 : 0;
                found[count++] = found[at];
            }

            count = participants == network.Synchronisations[sync].Participants.Count ? count : start;
        }

        return count;
    }

    private CodeWriter NewPiece() => new(typeof(int), typeof(int).MakeByRefType(), typeof(int)) { Fallback = fallback };

    private Code[] WritePieces()
    {
        var written = new List<Code>();
        var writer = NewPiece();
        var size = 0L;
        foreach (var (number, sync) in network.Synchronisations.Index())
        {
            size += WriteSynchronisation(writer, sync);
            if (size > PieceSize || number == network.Synchronisations.Count - 1)
            {
                written.Add(Close(writer).Finish<Code>());
                writer = NewPiece();
                size = 0;
            }
        }

        return [.. written];
    }

    /// <summary>As soon as a participant has no enabled rule, the count goes back to where it was. Returns the size of the code.</summary>
    private long WriteSynchronisation(CodeWriter writer, Synchronisation sync)
    {
        var il = writer.IL;
        var countAtStart = il.DeclareLocal(typeof(int));
        var countBeforeParticipant = il.DeclareLocal(typeof(int));
        var blocked = il.DefineLabel();
        var done = il.DefineLabel();
        var size = 0L;
        il.Emit(OpCodes.Ldarg_3);
        il.Emit(OpCodes.Stloc, countAtStart);
        foreach (var rules in sync.Participants)
        {
            il.Emit(OpCodes.Ldarg_3);
            il.Emit(OpCodes.Stloc, countBeforeParticipant);
            size += Overhead + WriteRules(writer, [.. rules]);
            il.Emit(OpCodes.Ldarg_3);
            il.Emit(OpCodes.Ldloc, countBeforeParticipant);
            il.Emit(OpCodes.Beq, blocked);
        }

        il.Emit(OpCodes.Br, done);
        il.MarkLabel(blocked);
        il.Emit(OpCodes.Ldloc, countAtStart);
        il.Emit(OpCodes.Starg_S, CountArgument);
        il.MarkLabel(done);
        return size;
    }

    /// <summary>Returns the size that the rules add to the writer's own method.</summary>
    private long WriteRules(CodeWriter writer, Rule[] rules)
    {
        var size = rules.Sum(rule => rule.Guard.Size + Overhead);
        if (size <= PieceSize || rules.Length == 1)
        {
            Array.ForEach(rules, rule => WriteRule(writer, rule));
            return size;
        }

        var inHalfAPiece = (int)(rules.Length * (long)PieceSize / 2 / size);
        foreach (var part in rules.Chunk(Math.Max(Math.Max(1, rules.Length / MostCalls), inHalfAPiece)))
        {
            WriteCall(writer.IL, part);
        }

        return MostCalls + Overhead;
    }

    private void WriteCall(ILGenerator il, Rule[] rules)
    {
        var piece = NewPiece();
        WriteRules(piece, rules);
        il.Emit(OpCodes.Ldarg_0);
        il.Emit(OpCodes.Ldarg_1);
        il.Emit(OpCodes.Ldarg_2);
        il.Emit(OpCodes.Ldarg_3);
        il.Emit(OpCodes.Call, Close(piece).Method);
        il.Emit(OpCodes.Starg_S, CountArgument);
    }

    /// <summary>Writes <c>if (guard) enabled[count++] = slot</c>.</summary>
    private void WriteRule(CodeWriter writer, Rule rule)
    {
        var il = writer.IL;
        var skip = il.DefineLabel();
        writer.Jump(rule.Guard, when: false, skip);
        il.Emit(OpCodes.Ldarg_2);
        il.Emit(OpCodes.Ldarg_3);
        il.Emit(OpCodes.Conv_I);
        il.Emit(OpCodes.Ldc_I4, sizeof(int));
        il.Emit(OpCodes.Mul);
        il.Emit(OpCodes.Add);
        il.Emit(OpCodes.Ldc_I4, writtenSlots++);
        il.Emit(OpCodes.Stind_I4);
        il.Emit(OpCodes.Ldarg_3);
        il.Emit(OpCodes.Ldc_I4_1);
        il.Emit(OpCodes.Add);
        il.Emit(OpCodes.Starg_S, CountArgument);
        il.MarkLabel(skip);
    }
}

/// <summary>A rule as the option number <paramref name="Index"/> of one participant of one synchronisation.</summary>
internal readonly record struct RuleSlot(int Synchronisation, int Participant, int Index, Rule Rule);
