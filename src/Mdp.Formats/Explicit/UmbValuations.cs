using System.Text.Json;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>The variables of a UMB model, packed bit by bit. Only Booleans and integers are read, since no tree could test the others.</summary>
internal static class UmbValuations
{
    /// <summary>The matrix with its variables and their values, or as it is unless all states are of one class.</summary>
    public static Matrix Read(UmbArchive archive, JsonValue valuations, Matrix matrix)
    {
        if (valuations["classes"].Items.ToList() is not [var description])
        {
            return matrix;
        }

        var fields = FieldsOf(description, out var bits);
        if (bits % 8 != 0 || bits >= int.MaxValue)
        {
            throw description.Fault("a valuation must fill whole bytes");
        }

        var bytes = archive.Bytes("valuations/states/valuations.bin", bits / 8 * matrix.StateCount);
        if ((long)matrix.StateCount * fields.Count >= TextFile.MostBytes)
        {
            throw description.Refuse("a table of more than a billion values");
        }

        var values = new int[matrix.StateCount * fields.Count];
        for (var at = 0; at < values.Length; at++)
        {
            var field = fields[at % fields.Count];
            var value = field.Read(bytes, stateStart: at / fields.Count * bits);
            values[at] = value == (int)value ? (int)value : throw description.Refuse($"a value of '{field.Name}' that does not fit in 32 bits");
        }

        var variables = fields.Select((field, i) => ExplicitContents.VariableOf(field.Name, field.Type == "bool", values, i, fields.Count));
        return matrix with { Values = values, Variables = [.. variables] };
    }

    private static List<Field> FieldsOf(JsonValue description, out long bits)
    {
        var fields = new List<Field>();
        bits = 0;
        foreach (var item in description["variables"].Items)
        {
            if (item.Find("padding") is { } padding)
            {
                bits += UmbArchive.CountOf(padding);
                continue;
            }

            var type = item["type"].Kind == JsonValueKind.Object ? item["type"] : item;
            var isOptional = item.Find("is-optional")?.Boolean == true;
            var size = UmbArchive.SizeOf(type);
            if (!isOptional && size <= 64 && type["type"].Text is "bool" or "int" or "uint")
            {
                var name = item["name"].Text.Length > 0 ? item["name"].Text : throw item.Fault("a variable needs a name");
                fields.Add(new Field(name, type["type"].Text, bits, size, (long)(item.Find("offset")?.Number ?? 0)));
            }

            // One more bit says whether an optional value is there.
            bits += size + (isOptional ? 1L : 0);
        }

        return fields;
    }

    /// <summary>A variable, with the first of its bits in a state, their number, and what is added to the stored value.</summary>
    private sealed record Field(string Name, string Type, long Start, int Size, long Offset)
    {
        public Int128 Read(byte[] bytes, long stateStart)
        {
            var stored = Int128.Zero;
            for (var bit = 0; bit < Size; bit++)
            {
                stored |= (Int128)UmbArchive.BitAt(bytes, stateStart + Start + bit) << bit;
            }

            var isNegative = Type == "int" && stored >> (Size - 1) == 1;
            return Type == "bool" ? Int128.Sign(stored) : Offset + stored - (isNegative ? Int128.One << Size : 0);
        }
    }
}
