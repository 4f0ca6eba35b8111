using System.Buffers;
using System.Text;
using System.Text.Unicode;
using Mdp.Core;

namespace Mdp.TextInput;

/// <summary>The one place where files become bytes and bytes become text.</summary>
internal static class TextFile
{
    /// <summary>Just under 1 GB, which is the longest that a string can be.</summary>
    public const long MostBytes = (1L << 30) - 1024;

    public static string Read(string path) => Decode(ReadBytes(path));

    /// <summary>The refusal of a file that memory is too small for.</summary>
    public static UnsupportedInputException TooLarge(string path) => new(
        $"there is not enough memory to read this file: the process may use {Numbers.Count(GC.GetGCMemoryInfo().TotalAvailableMemoryBytes >> 20)} MB",
        new SourcePlace(path));

    public static byte[] ReadBytes(string path)
    {
        try
        {
            if (Directory.Exists(path))
            {
                throw new InputException("this is a folder, not a file", new SourcePlace(path));
            }

            return new FileInfo(path).Length >= MostBytes
                ? throw new UnsupportedInputException("the file is larger than the limit of 1 GB", new SourcePlace(path))
                : File.ReadAllBytes(path);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new InputException("there is no such file", new SourcePlace(path));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"the file cannot be read: {error.Message}", new SourcePlace(path));
        }
    }

    /// <summary>
    /// Goes by the byte-order mark; without one, UTF-16 by its zero bytes, and else UTF-8. A byte that is not valid there is read as Windows-1252.
    /// </summary>
    /// <param name="bytes">The file.</param>
    /// <param name="invalidLines">Gets the number of each line that has such a byte.</param>
    public static string Decode(ReadOnlySpan<byte> bytes, ISet<int>? invalidLines = null) => Normalise(bytes switch
    {
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32.GetString(bytes[4..]),
        [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false).GetString(bytes[4..]),
        [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode.GetString(bytes),
        [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode.GetString(bytes),
        _ => Utf8.IsValid(bytes) ? Encoding.UTF8.GetString(bytes) : DecodeMixed(bytes, invalidLines),
    });

    /// <summary>Makes every line end <c>\n</c>, and drops a byte-order mark and a DOS end-of-file mark.</summary>
    public static string Normalise(string text) => text.TrimStart('\uFEFF').TrimEnd('\u001A')
        .Replace("\r\r\n", "\n", StringComparison.Ordinal).Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n');

    private static string DecodeMixed(ReadOnlySpan<byte> bytes, ISet<int>? invalidLines)
    {
        var western = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;
        var text = new char[bytes.Length];
        var length = 0;
        var line = 1;
        var lineEnd = bytes.Contains((byte)'\n') ? (byte)'\n' : (byte)'\r';
        while (true)
        {
            var status = Utf8.ToUtf16(bytes, text.AsSpan(length), out var read, out var written, replaceInvalidSequences: false);
            length += written;
            if (status == OperationStatus.Done)
            {
                return new string(text, 0, length);
            }

            line += bytes[..read].Count(lineEnd);
            invalidLines?.Add(line);
            length += western.GetChars(bytes.Slice(read, 1), text.AsSpan(length));
            bytes = bytes[(read + 1)..];
        }
    }
}
