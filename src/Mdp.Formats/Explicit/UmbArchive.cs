using System.Buffers.Binary;
using System.Formats.Tar;
using System.IO.Compression;
using System.Numerics;
using System.Text;
using System.Text.Json;
using Mdp.Core;
using SharpCompress.Compressors.Xz;

namespace Mdp.Formats;

/// <summary>The files in a UMB archive, as arrays. A file's size is checked against the count in the index before an array is made.</summary>
internal sealed class UmbArchive
{
    private const long MostUnpackedBytes = 2_000_000_000;

    private readonly Dictionary<string, byte[]> files = [];

    public UmbArchive(string path)
    {
        Place = new SourcePlace(path);
        var bytes = TextFile.ReadBytes(path);
        try
        {
            using Stream stream = bytes switch
            {
                [0x1F, 0x8B, ..] => new GZipStream(new MemoryStream(bytes), CompressionMode.Decompress),
                [0xFD, 0x37, 0x7A, 0x58, 0x5A, 0, ..] => OpenXz(bytes),
                _ => new MemoryStream(bytes),
            };
            Unpack(stream);
        }
        catch (Exception error) when (error is not InputException)
        {
            // The decoders throw many types for damaged data.
            throw Fault($"this is not a whole tar archive, plain or packed with gzip or xz: {error.Message}");
        }
    }

    public SourcePlace Place { get; }

    public InputException Fault(string message) => new(message, Place);

    public bool Has(string name) => files.ContainsKey(name);

    public JsonValue Index() => JsonValue.Parse(TextFile.Decode(Bytes("index.json", null)), $"{Place.File}/index.json");

    public byte[] Bytes(string name, long? size) => !files.TryGetValue(name, out var bytes) ? throw Fault($"{name} is missing")
        : size is null || bytes.Length == size ? bytes : throw Fault($"{name} has {bytes.Length} bytes, but the index calls for {size}");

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
        return ExplicitModel.Rises(starts, items) ? starts : throw Fault($"{name} must rise from 0 to {items}");
    }

    public bool[] Bits(string name, int count)
    {
        var bytes = Has(name) ? Bytes(name, (count + 63L) / 64 * 8) : null;
        return [.. Enumerable.Range(0, count).Select(i => bytes is not null && (bytes[i / 8] >> (i % 8) & 1) == 1)];
    }

    public double[] Reals(string name, int count, JsonValue type)
    {
        var (kind, size) = (type["type"].Text, SizeOf(type) / 8);
        if ((kind, size) is not (("double" or "int" or "uint", 8) or ("rational", >= 16)) || SizeOf(type) % 64 != 0)
        {
            throw type.Refuse($"a number of the type '{kind}' with {SizeOf(type)} bits");
        }

        var bytes = Bytes(name, (long)count * size);
        return [.. Enumerable.Range(0, count).Select(i => kind switch
        {
            "double" => BinaryPrimitives.ReadDoubleLittleEndian(bytes.AsSpan(i * 8)),
            "rational" => Ratio(new BigInteger(bytes.AsSpan(i * size, size / 2)),
                new BigInteger(bytes.AsSpan((i * size) + (size / 2), size / 2), isUnsigned: true)),
            _ => (double)new BigInteger(bytes.AsSpan(i * 8, 8), isUnsigned: kind == "uint"),
        })];
    }

    public string[] Strings(string folder, int count)
    {
        var bytes = Bytes($"{folder}/strings.bin", null);
        var starts = Integers($"{folder}/string-mapping.bin", count + 1, 8);
        return ExplicitModel.Rises(starts, bytes.Length)
            ? [.. starts.Zip(starts.Skip(1), (from, to) => Encoding.UTF8.GetString(bytes, from, to - from))]
            : throw Fault($"{folder}/string-mapping.bin must rise from 0 to {bytes.Length}");
    }

    /// <summary>A type's size in bits.</summary>
    public static int SizeOf(JsonValue type) => type.Kind == JsonValueKind.Object && type.Find("size") is { } size
        ? (size.Integer > 0 ? size.Integer : throw size.Fault("a size must be positive"))
        : (type.Kind == JsonValueKind.Object ? type["type"] : type).Text switch { "bool" => 1, "rational" => 128, _ => 64 };

    private static XZStream OpenXz(byte[] bytes) => new(new MemoryStream(bytes));

    private static double Ratio(BigInteger above, BigInteger below)
    {
        var shift = (int)Math.Max(0, below.GetBitLength() - 1000);
        return (double)(above >> shift) / (double)(below >> shift);
    }

    private void Unpack(Stream stream)
    {
        using var tar = new TarReader(stream, leaveOpen: true);
        var total = 0L;
        while (tar.GetNextEntry() is { } entry)
        {
            if ((total += entry.Length + 512) > MostUnpackedBytes)
            {
                throw new UnsupportedInputException("unpacked, the archive passes the limit of 2 GB", Place);
            }

            // The buffer grows with the data that is really there, not with the size that the header claims.
            using var data = new MemoryStream();
            entry.DataStream?.CopyTo(data);
            files[entry.Name.TrimStart('.', '/')] = data.Length == entry.Length ? data.ToArray() : throw Fault($"{entry.Name} is cut short");
        }

        // Reading on to the end makes the decoder check its checksum.
        for (var rest = new byte[1 << 16]; total < MostUnpackedBytes && stream.Read(rest) is > 0 and var read;)
        {
            total += read;
        }
    }
}
