using System.Text;
using System.Text.Unicode;
using Mdp.Core;

namespace Mdp.TextInput;

/// <summary>The one place where files become bytes and bytes become text.</summary>
internal static class TextFile
{
    public const long MostBytes = 1L << 30;

    public static string Read(string path) => Decode(ReadBytes(path));

    public static byte[] ReadBytes(string path)
    {
        try
        {
            if (Directory.Exists(path))
            {
                throw new InputException("this is a folder, not a file", new SourcePlace(path));
            }

            return new FileInfo(path).Length >= MostBytes - 1024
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

    /// <summary>Goes by the byte-order mark; without one, UTF-16 by its zero bytes, then UTF-8 if valid, then Windows-1252.</summary>
    public static string Decode(ReadOnlySpan<byte> bytes) => Normalise(bytes switch
    {
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32.GetString(bytes[4..]),
        [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false).GetString(bytes[4..]),
        [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8.GetString(bytes[3..]),
        [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode.GetString(bytes),
        [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode.GetString(bytes),
        _ when Utf8.IsValid(bytes) => Encoding.UTF8.GetString(bytes),
        _ => CodePagesEncodingProvider.Instance.GetEncoding(1252)!.GetString(bytes),
    });

    /// <summary>Makes every line end <c>\n</c>, and drops a byte-order mark and a DOS end-of-file mark.</summary>
    public static string Normalise(string text) => text.TrimStart('\uFEFF').TrimEnd('\u001A')
        .Replace("\r\r\n", "\n", StringComparison.Ordinal).Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n');
}
