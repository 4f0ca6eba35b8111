using Mdp.Core;

namespace Mdp.Formats;

/// <summary>Reads the files that belong to one model, and remembers what a message or a later write needs to know of them. Thread-safe.</summary>
internal sealed class InputFiles
{
    private const long MostArchiveBytes = 2_000_000_000;

    private readonly List<string> paths = [];
    private readonly Dictionary<string, string> lineEnds = [];

    /// <summary>For each text file, the lines that are not valid UTF-8.</summary>
    private readonly Dictionary<string, SortedSet<int>> invalidLines = [];

    /// <summary>The full path of each file so far.</summary>
    public IReadOnlyList<string> Paths
    {
        get
        {
            lock (paths)
            {
                return [.. paths];
            }
        }
    }

    public string ReadText(string path)
    {
        var place = new SourcePlace(path);
        var unpacked = Packing.Unpack(ReadBytes(path), TextFile.MostBytes, place);
        var invalid = new SortedSet<int>();
        ReadOnlySpan<byte> bytes = Packing.OnlyFileIn(unpacked, place);
        var text = TextFile.Decode(bytes, invalid);
        lock (paths)
        {
            invalidLines[path] = invalid;
            lineEnds[path] = bytes.IndexOf("\r\n"u8) >= 0 ? "\r\n" : "\n";
        }

        return text;
    }

    /// <summary>What ends the lines of a text file, as it was before it was read.</summary>
    public string LineEndOf(string path)
    {
        lock (paths)
        {
            return lineEnds.GetValueOrDefault(path, "\n");
        }
    }

    public Dictionary<string, byte[]> ReadArchive(string path) =>
        Packing.Untar(Packing.Unpack(ReadBytes(path), MostArchiveBytes, new SourcePlace(path)), new SourcePlace(path));

    /// <summary>Does some reading. A lack of memory becomes a refusal, and a fault that an encoding may have caused says so.</summary>
    public T Reading<T>(string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (OutOfMemoryException)
        {
            throw TextFile.TooLarge(path);
        }
        catch (InputException error) when (EncodingNote(error) is { } note)
        {
            throw error is UnsupportedInputException
                ? new UnsupportedInputException(error.Cause + note, error.Place)
                : new InputException(error.Cause + note, error.Place);
        }
    }

    private byte[] ReadBytes(string path)
    {
        var bytes = TextFile.ReadBytes(path);
        lock (paths)
        {
            paths.Add(Path.GetFullPath(path));
        }

        return bytes;
    }

    /// <summary>An encoding is suspect where the fault lies on a line with an invalid byte, or quotes a letter beyond ASCII.</summary>
    private string? EncodingNote(InputException error)
    {
        lock (paths)
        {
            var quotesLetter = error.Cause.Any(letter => letter > '\u007F' && letter != '…');
            foreach (var (path, lines) in invalidLines.Where(file => file.Value.Count > 0).OrderBy(file => file.Key != error.Place?.File))
            {
                var isOnLine = error.Place?.File == path && lines.Contains(error.Place.Line);
                if (isOnLine || quotesLetter)
                {
                    return "; the encoding may be the cause: "
                        + $"line {(isOnLine ? error.Place!.Line : lines.Min)} of {path} is not valid UTF-8, and was read as "
                        + "Windows-1252. If the file is in another code page, such as Shift-JIS, GBK, Big5 or EUC-KR, save it as UTF-8";
                }
            }

            return null;
        }
    }
}
