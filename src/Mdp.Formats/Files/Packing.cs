using System.Formats.Tar;
using System.IO.Compression;
using Mdp.Core;
using SharpCompress.Compressors.Xz;

namespace Mdp.Formats;

/// <summary>Files that are packed with gzip or xz. They are known by their first bytes, whatever their names.</summary>
internal static class Packing
{
    /// <summary>The path without a last <c>.gz</c> or <c>.xz</c>.</summary>
    public static string Bare(string path) => Path.GetExtension(path).ToUpperInvariant() is ".GZ" or ".XZ" ? path[..^3] : path;

    /// <summary>The bytes unpacked, or as they are if they are not packed.</summary>
    public static ArraySegment<byte> Unpack(byte[] bytes, long mostBytes, SourcePlace place)
    {
        var isGzip = bytes is [0x1F, 0x8B, ..];
        if (!isGzip && bytes is not [0xFD, 0x37, 0x7A, 0x58, 0x5A, 0, ..])
        {
            return bytes;
        }

        using var output = new MemoryStream();
        try
        {
            if (isGzip)
            {
                Gunzip(bytes, Copy, output);
            }
            else
            {
                Unxz(bytes, Copy);
            }
        }
        catch (Exception error) when (error is not (InputException or OutOfMemoryException))
        {
            // The decoders throw many types for damaged data.
            throw new InputException($"this {(isGzip ? "gzip" : "xz")} file is damaged or cut short: {error.Message}", place);
        }

        return new ArraySegment<byte>(output.GetBuffer(), 0, (int)output.Length);

        void Copy(Stream stream)
        {
            for (var buffer = new byte[1 << 16]; stream.Read(buffer) is > 0 and var read;)
            {
                output.Write(buffer, 0, output.Length + read <= mostBytes
                    ? read
                    : throw new UnsupportedInputException($"unpacked, the file passes the limit of {mostBytes / 1_000_000_000} GB", place));
            }
        }
    }

    /// <summary>The files in a tar archive. A buffer grows with the data that is really there, not with the size that a header claims.</summary>
    public static Dictionary<string, byte[]> Untar(ArraySegment<byte> bytes, SourcePlace place)
    {
        var files = new Dictionary<string, byte[]>();
        try
        {
            using var tar = new TarReader(new MemoryStream(bytes.Array!, bytes.Offset, bytes.Count));
            while (tar.GetNextEntry() is { } entry)
            {
                using var data = new MemoryStream();
                entry.DataStream?.CopyTo(data);
                files[entry.Name.TrimStart('.', '/')] = data.Length == entry.Length
                    ? data.ToArray()
                    : throw new InputException($"{entry.Name} is cut short", place);
            }
        }
        catch (Exception error) when (error is not (InputException or OutOfMemoryException))
        {
            throw new InputException($"this is not a whole tar archive, plain or packed with gzip or xz: {error.Message}", place);
        }

        return files;
    }

    /// <summary>Storm packs even a single file as an archive.</summary>
    public static ArraySegment<byte> OnlyFileIn(ArraySegment<byte> bytes, SourcePlace place) =>
        IsTar(bytes) && Untar(bytes, place).Values.ToList() is [var only] ? only : bytes;

    /// <summary>A tar header has the word "ustar" at a fixed place, and zeros before it, which text has not.</summary>
    private static bool IsTar(ReadOnlySpan<byte> bytes)
    {
        const int HeaderSize = 512;
        const int MagicAt = 257;
        return bytes.Length > HeaderSize
            && (bytes[MagicAt..].StartsWith("ustar\0"u8) || bytes[MagicAt..].StartsWith("ustar "u8))
            && bytes[..MagicAt].Contains((byte)0);
    }

    /// <summary>The decoder does not notice that a file is cut short. So we append a gzip member of our own, which must come out too.</summary>
    private static void Gunzip(byte[] bytes, Action<Stream> copy, MemoryStream output)
    {
        var last = "the end of the file"u8;
        using var input = new MemoryStream();
        input.Write(bytes);
        using (var member = new GZipStream(input, CompressionLevel.Fastest, leaveOpen: true))
        {
            member.Write(last);
        }

        input.Position = 0;
        using var stream = new GZipStream(input, CompressionMode.Decompress);
        copy(stream);

        // The decoder stops at zeros that pad a file. Up to three may belong to the length with which a member ends.
        var isPadded = bytes.Length - bytes.AsSpan().TrimEnd((byte)0).Length > 3;
        if (output.GetBuffer().AsSpan(0, (int)output.Length).EndsWith(last))
        {
            output.SetLength(output.Length - last.Length);
        }
        else if (!isPadded)
        {
            throw new InvalidDataException("its end is missing, or something else follows it");
        }
    }

    /// <summary>A file may hold several streams, with zeros between them.</summary>
    private static void Unxz(byte[] bytes, Action<Stream> copy)
    {
        for (var at = 0; bytes.AsSpan(at).IndexOfAnyExcept((byte)0) is >= 0 and var padding;)
        {
            using var input = new MemoryStream(bytes, at + padding, bytes.Length - at - padding);
            using var stream = new XZStream(input);
            copy(stream);
            at += padding + (int)input.Position;
        }
    }
}
