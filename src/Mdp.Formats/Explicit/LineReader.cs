using System.Globalization;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>Reads a text file of records, one to a line, past blank lines and <c>#</c> comments.</summary>
internal sealed class LineReader(string text, string path)
{
    private int start;
    private int end = -1;
    private int at;
    private int fieldStart;
    private int line;

    /// <summary>The comments passed so far, with single spaces.</summary>
    public List<string> Comments { get; } = [];

    public SourcePlace Place => new(path, Math.Max(line, 1), fieldStart - start + 1);

    /// <summary>What is left of the line, trimmed.</summary>
    public ReadOnlySpan<char> Rest => text.AsSpan(at, end - at).Trim();

    /// <summary>Nothing is made for more items than this, since each takes a line.</summary>
    public int MostItems => text.Length / 2;

    /// <summary>Goes back to before the first line.</summary>
    public void Rewind() => (end, line) = (-1, 0);

    /// <summary>Passes the first <paramref name="length"/> letters of <see cref="Rest"/>.</summary>
    public void Skip(int length) => fieldStart = at = end - text.AsSpan(at, end - at).TrimStart().Length + length;

    public bool NextLine()
    {
        while (end < text.Length)
        {
            (start, line) = (end + 1, line + 1);
            (at, fieldStart, end) = (start, start, text.IndexOf('\n', start) is >= 0 and var found ? found : text.Length);
            if (Rest is ['#', ..])
            {
                Comments.Add(string.Join(' ', Rest.ToString().Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)));
            }
            else if (!Rest.IsEmpty)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The next field, which ends at white space or at one of <paramref name="separators"/>.</summary>
    public ReadOnlySpan<char> Field(string separators = "")
    {
        while (at < end && IsBreak(text[at]))
        {
            at++;
        }

        for (fieldStart = at; at < end && !IsBreak(text[at]);)
        {
            at++;
        }

        return text.AsSpan(fieldStart, at - fieldStart);

        bool IsBreak(char letter) => char.IsWhiteSpace(letter) || separators.Contains(letter, StringComparison.Ordinal);
    }

    /// <summary>A number from 0 to below <paramref name="limit"/>.</summary>
    public int Index(string what, int limit, string separators = "")
    {
        var word = Field(separators);
        return !int.TryParse(word, NumberStyles.None, CultureInfo.InvariantCulture, out var value)
            ? throw Fault($"expected {what}, but found '{word}'")
            : value < limit ? value : throw Fault($"{value} is too large for {what}, which must be below {limit}");
    }

    /// <summary>A count from a header. Each item takes a line, so one that the file is too short for is refused before memory is taken.</summary>
    public int Count(string what) => Index($"the number of {what}", int.MaxValue) is var count && count <= MostItems
        ? count
        : throw Fault($"the header promises more {what} than the file can hold");

    public double Number(string what, string separators = "")
    {
        var word = Field(separators);
        var slash = word.IndexOf('/');
        return word is ['[', ..] ? throw new UnsupportedInputException("an interval of probabilities is not supported", Place)
            : Parse(slash < 0 ? word : word[..slash], out var value) && Parse(slash < 0 ? "1" : word[(slash + 1)..], out var divisor)
            ? value / divisor
            : throw Fault(word.Contains(',') ? $"'{word}' has a decimal comma; write {word.ToString().Replace(',', '.')}"
                : $"expected {what}, but found '{word}'");

        static bool Parse(ReadOnlySpan<char> digits, out double value) =>
            double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out value);
    }

    /// <summary>A variable's value: an integer, true or false.</summary>
    public int ValueOf(ReadOnlySpan<char> word) => int.TryParse(word, NumberStyles.Integer, CultureInfo.InvariantCulture, out var value) ? value
        : bool.TryParse(word, out var truth) ? (truth ? 1 : 0) : throw Fault($"expected an integer, true or false, but found '{word}'");

    public void ExpectEnd()
    {
        if (Field() is { IsEmpty: false } extra)
        {
            throw Fault($"expected the end of the line, but found '{extra}'");
        }
    }

    public InputException Fault(string message) => new(message, Place);
}
