using System.Buffers.Binary;
using System.Numerics;
using System.Text;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>The files in a UMB archive, as arrays. A file's size is checked against the count in the index before an array is made.</summary>
internal sealed class UmbArchive(Dictionary<string, byte[]> files, SourcePlace place)
{
    public SourcePlace Place => place;

    public WrittenNumbers Written { get; } = new();

    public static int BitAt(byte[] bytes, long position) => (bytes[position / 8] >> (int)(position % 8)) & 1;

    public static int CountOf(JsonValue count) =>
        count.Integer is >= 0 and < int.MaxValue ? count.Integer : throw count.Fault("this count is out of range");

    public InputException Fault(string message) => new(message, Place);

    public bool Has(string name) => files.ContainsKey(name);

    public JsonValue Index() => JsonValue.Parse(TextFile.Decode(Bytes("index.json", null)), $"{Place.File}/index.json");

    /// <summary>A file, which must have the size if one is given.</summary>
    public byte[] Bytes(string name, long? size)
    {
        var bytes = files.GetValueOrDefault(name) ?? throw Fault($"{name} is missing");
        return size is null || bytes.Length == size ? bytes : throw Fault($"{name} has {bytes.Length} bytes, but the index calls for {size}");
    }

    /// <summary>Unsigned integers of <paramref name="width"/> bytes, 4 or 8.</summary>
    public int[] Integers(string name, int count, int width)
    {
        var bytes = Bytes(name, (long)count * width);
        var values = new int[count];
        for (var i = 0; i < count; i++)
        {
            var value = width == 8
                ? BinaryPrimitives.ReadUInt64LittleEndian(bytes.AsSpan(i * 8))
                : BinaryPrimitives.ReadUInt32LittleEndian(bytes.AsSpan(i * 4));
            values[i] = value <= int.MaxValue ? (int)value : throw Fault($"{name} holds the index {value}, which is out of range");
        }

        return values;
    }

    /// <summary>Where each of <paramref name="count"/> ranges starts. Without the file, each has one item.</summary>
    public int[] Ranges(string name, int count, int items)
    {
        var starts = Has(name) || count != items ? Integers(name, count + 1, 8) : [.. Enumerable.Range(0, count + 1)];
        return Matrix.Rises(starts, items) ? starts : throw Fault($"{name} must rise from 0 to {items}");
    }

    /// <summary>A set of bits, padded to whole words of 64. Without the file, none is set.</summary>
    public bool[] Bits(string name, int count)
    {
        var bytes = Has(name) ? Bytes(name, (count + 63L) / 64 * 8) : null;
        return [.. Enumerable.Range(0, count).Select(i => bytes is not null && BitAt(bytes, i) == 1)];
    }

    public double[] Reals(string name, int count, JsonValue type)
    {
        var kind = type["type"].Text;
        var size = SizeOf(type) / 8;
        if ((kind, size) is not (("double" or "int" or "uint", 8) or ("rational", >= 16)) || SizeOf(type) % 64 != 0)
        {
            throw type.Refuse($"a number of the type '{kind}' with {SizeOf(type)} bits");
        }

        var bytes = Bytes(name, (long)count * size);
        return [.. Enumerable.Range(0, count).Select(i => kind switch
        {
            "double" => BinaryPrimitives.ReadDoubleLittleEndian(bytes.AsSpan(i * 8)),
            "rational" => Quotient(new BigInteger(bytes.AsSpan(i * size, size / 2)),
                new BigInteger(bytes.AsSpan((i * size) + (size / 2), size / 2), isUnsigned: true)),
            _ => (double)new BigInteger(bytes.AsSpan(i * 8, 8), isUnsigned: kind == "uint"),
        })];
    }

    public string[] Strings(string folder, int count)
    {
        var bytes = Bytes($"{folder}/strings.bin", null);
        var starts = Integers($"{folder}/string-mapping.bin", count + 1, 8);
        return Matrix.Rises(starts, bytes.Length)
            ? [.. starts.Zip(starts.Skip(1), (from, to) => Encoding.UTF8.GetString(bytes, from, to - from))]
            : throw Fault($"{folder}/string-mapping.bin must rise from 0 to {bytes.Length}");
    }

    /// <summary>A type's size in bits.</summary>
    public static int SizeOf(JsonValue type)
    {
        if (type.Find("size") is { } size)
        {
            return size.Integer > 0 ? size.Integer : throw size.Fault("a size must be positive");
        }

        return type["type"].Text switch { "bool" => 1, "rational" => 128, _ => 64 };
    }

    private double Quotient(BigInteger numerator, BigInteger denominator) =>
        denominator.IsZero ? double.NaN : Written.Add(new Ratio(numerator, denominator));
}
