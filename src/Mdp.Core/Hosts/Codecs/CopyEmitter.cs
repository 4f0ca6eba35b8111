using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;

namespace Mdp.Core.Hosts;

/// <summary>
/// Writes the two methods of an <see cref="InlineCodec{T}"/>. Their arguments are the other codecs, the first cell and, to write, the value.
/// </summary>
internal sealed class CopyEmitter(ILGenerator write, ILGenerator read)
{
    private readonly List<Codec> codecs = [];

    public Codec[] EmitBodies(Shape shape)
    {
        write.Emit(OpCodes.Ldarg_2);
        Emit(shape, 0);
        write.Emit(OpCodes.Ret);
        read.Emit(OpCodes.Ret);
        return [.. codecs];
    }

    private static void RequireExactly(object? value, Type type)
    {
        if (value?.GetType() != type)
        {
            throw new ValueFault(value is null
                ? $"is null. If a member may be null, declare it as {CSharpText.NameOf(type)}?"
                : UnionCodec<object>.Unknown(value.GetType(), type));
        }
    }

    private static void EmitAddress(ILGenerator il, int offset)
    {
        il.Emit(OpCodes.Ldarg_1);
        il.Emit(OpCodes.Ldc_I4, offset * sizeof(int));
        il.Emit(OpCodes.Add);
    }

    private static void EmitType(ILGenerator il, Type type)
    {
        il.Emit(OpCodes.Ldtoken, type);
        il.Emit(OpCodes.Call, typeof(Type).GetMethod(nameof(Type.GetTypeFromHandle))!);
    }

    /// <summary>The writing code takes a value from its stack, and the reading code leaves one on its own.</summary>
    private void Emit(Shape shape, int offset)
    {
        var value = write.DeclareLocal(shape.Type);
        write.Emit(OpCodes.Stloc, value);
        switch (shape)
        {
            case ScalarShape { Table: null }:
                EmitAddress(write, offset);
                write.Emit(OpCodes.Ldloc, value);
                write.Emit(OpCodes.Stind_I4);
                EmitAddress(read, offset);
                read.Emit(OpCodes.Ldind_I4);
                break;
            case RecordShape record:
                EmitRecord(record, value, offset);
                break;
            default:
                EmitCall(shape, value, offset);
                break;
        }
    }

    private void EmitRecord(RecordShape record, LocalBuilder value, int offset)
    {
        var made = read.DeclareLocal(record.Type);
        if (!record.Type.IsValueType)
        {
            write.Emit(OpCodes.Ldloc, value);
            EmitType(write, record.Type);
            write.Emit(OpCodes.Call, typeof(CopyEmitter).GetMethod(nameof(RequireExactly), BindingFlags.Static | BindingFlags.NonPublic)!);
            EmitType(read, record.Type);
            read.Emit(OpCodes.Call, typeof(RuntimeHelpers).GetMethod(nameof(RuntimeHelpers.GetUninitializedObject))!);
            read.Emit(OpCodes.Castclass, record.Type);
            read.Emit(OpCodes.Stloc, made);
        }

        foreach (var member in record.Members)
        {
            write.Emit(OpCodes.Ldloc, value);
            write.Emit(OpCodes.Ldfld, member.Field);
            read.Emit(record.Type.IsValueType ? OpCodes.Ldloca : OpCodes.Ldloc, made);
            Emit(member.Shape, offset + member.Offset);
            read.Emit(OpCodes.Stfld, member.Field);
        }

        read.Emit(OpCodes.Ldloc, made);
    }

    private void EmitCall(Shape shape, LocalBuilder value, int offset)
    {
        var codec = typeof(Codec<>).MakeGenericType(shape.Type);
        foreach (var il in new[] { write, read })
        {
            il.Emit(OpCodes.Ldarg_0);
            il.Emit(OpCodes.Ldc_I4, codecs.Count);
            il.Emit(OpCodes.Ldelem_Ref);
            il.Emit(OpCodes.Castclass, codec);
        }

        codecs.Add(shape.Codec);
        write.Emit(OpCodes.Ldloc, value);
        EmitAddress(write, offset);
        write.Emit(OpCodes.Call, codec.GetMethod(nameof(Codec<>.WriteAt))!);
        EmitAddress(read, offset);
        read.Emit(OpCodes.Call, codec.GetMethod(nameof(Codec<>.ReadAt))!);
    }
}
