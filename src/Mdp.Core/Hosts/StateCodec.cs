using System.Globalization;
using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Mdp.Core;

/// <summary>Compiled copying between a record and a vector of integers. It goes by fields, which are all that a record's state is.</summary>
internal sealed class StateCodec<TState>
{
    private const int MostDepth = 8;

    private readonly List<Variable> variables = [];
    private readonly Encoder encode;
    private readonly Decoder decode;

    public StateCodec()
    {
        var encoder = new DynamicMethod("encode", typeof(bool),
            [typeof(object), typeof(int).MakeByRefType(), typeof(TState)], typeof(StateCodec<>).Module, skipVisibility: true);
        var decoder = new DynamicMethod("decode", typeof(TState),
            [typeof(object), typeof(int).MakeByRefType()], typeof(StateCodec<>).Module, skipVisibility: true);
        var (write, read) = (encoder.GetILGenerator(), decoder.GetILGenerator());
        var invalid = write.DefineLabel();
        write.Emit(OpCodes.Ldarg_2);
        Emit(typeof(TState), "", write, read, invalid, depth: 0);
        write.Emit(OpCodes.Ldc_I4_1);
        write.Emit(OpCodes.Ret);
        write.MarkLabel(invalid);
        write.Emit(OpCodes.Ldc_I4_0);
        write.Emit(OpCodes.Ret);
        read.Emit(OpCodes.Ret);
        (encode, decode) = (encoder.CreateDelegate<Encoder>(this), decoder.CreateDelegate<Decoder>(this));
    }

    private delegate bool Encoder(ref int values, TState state);

    private delegate TState Decoder(ref int values);

    public IReadOnlyList<Variable> Variables => variables;

    public bool TryEncode(TState state, Span<int> values) => encode(ref MemoryMarshal.GetReference(values[..variables.Count]), state);

    public TState Decode(ReadOnlySpan<int> values) => decode(ref MemoryMarshal.GetReference(values[..variables.Count]));

    private static Variable? VariableOf(Type type, string name) => Type.GetTypeCode(type) switch
    {
        TypeCode.Boolean => Variable.Boolean(name),
        not (TypeCode.SByte or TypeCode.Byte or TypeCode.Int16 or TypeCode.UInt16 or TypeCode.Int32) => null,
        _ when type.IsEnum && !type.IsDefined(typeof(FlagsAttribute)) && Enum.GetValues(type).Length > 0 =>
            Variable.Named(name, Enum.GetValues(type).Cast<object>().Distinct()
                .ToDictionary(value => Convert.ToInt32(value, CultureInfo.InvariantCulture), value => value.ToString()!)),
        TypeCode.SByte => new Variable(name, sbyte.MinValue, sbyte.MaxValue),
        TypeCode.Byte => new Variable(name, byte.MinValue, byte.MaxValue),
        TypeCode.Int16 => new Variable(name, short.MinValue, short.MaxValue),
        TypeCode.UInt16 => new Variable(name, ushort.MinValue, ushort.MaxValue),
        _ => new Variable(name),
    };

    private static IEnumerable<FieldInfo> FieldsOf(Type? type) => type is null ? [] : FieldsOf(type.BaseType)
        .Concat(type.GetFields(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly)
            .OrderBy(field => field.MetadataToken));

    /// <summary>The writing code takes a value of <paramref name="type"/> from its stack, and the reading code leaves one on its own.</summary>
    private void Emit(Type type, string name, ILGenerator write, ILGenerator read, Label invalid, int depth)
    {
        var value = write.DeclareLocal(type);
        write.Emit(OpCodes.Stloc, value);
        if (VariableOf(type, depth == 0 ? "value" : name) is { } variable)
        {
            foreach (var il in new[] { write, read })
            {
                il.Emit(OpCodes.Ldarg_1);
                il.Emit(OpCodes.Ldc_I4, variables.Count * sizeof(int));
                il.Emit(OpCodes.Add);
            }

            write.Emit(OpCodes.Ldloc, value);
            write.Emit(OpCodes.Stind_I4);
            read.Emit(OpCodes.Ldind_I4);
            variables.Add(variable);
            return;
        }

        if (depth > MostDepth || type.IsEnum || type.IsArray || type.IsAbstract || type.IsPointer || type.IsDefined(typeof(InlineArrayAttribute))
            || (type.Namespace?.Split('.')[0] == "System" && !typeof(ITuple).IsAssignableFrom(type)))
        {
            throw new UnsupportedInputException(
                $"{(depth == 0 ? "the state" : $"the member '{name}'")} is a {type.Name}; a state can hold integers of up to 32 bits, Booleans, enums, and records of those");
        }

        var made = read.DeclareLocal(type);
        if (!type.IsValueType)
        {
            write.Emit(OpCodes.Ldloc, value);
            write.Emit(OpCodes.Brfalse, invalid);
            write.Emit(OpCodes.Ldloc, value);
            write.Emit(OpCodes.Callvirt, typeof(object).GetMethod(nameof(GetType))!);
            foreach (var il in new[] { write, read })
            {
                il.Emit(OpCodes.Ldtoken, type);
                il.Emit(OpCodes.Call, typeof(Type).GetMethod(nameof(Type.GetTypeFromHandle))!);
            }

            write.Emit(OpCodes.Bne_Un, invalid);
            read.Emit(OpCodes.Call, typeof(RuntimeHelpers).GetMethod(nameof(RuntimeHelpers.GetUninitializedObject))!);
            read.Emit(OpCodes.Castclass, type);
            read.Emit(OpCodes.Stloc, made);
        }

        foreach (var field in FieldsOf(type))
        {
            write.Emit(OpCodes.Ldloc, value);
            write.Emit(OpCodes.Ldfld, field);
            read.Emit(type.IsValueType ? OpCodes.Ldloca : OpCodes.Ldloc, made);

            // The field behind a property is called <Name>k__BackingField.
            Emit(field.FieldType, (depth == 0 ? "" : name + ".") + field.Name.TrimStart('<').Split('>')[0], write, read, invalid, depth + 1);
            read.Emit(OpCodes.Stfld, field);
        }

        read.Emit(OpCodes.Ldloc, made);
    }
}
