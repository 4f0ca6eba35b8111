using System.Globalization;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>Reads a text file of records, one to a line, past blank lines and <c>#</c> comments.</summary>
/// <param name="text">The file's text.</param>
/// <param name="path">Its path, for messages.</param>
/// <param name="written">Notes the fractions that are read.</param>
internal sealed class LineReader(string text, string path, WrittenNumbers written)
{
    private readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> names = new HashSet<string>().GetAlternateLookup<ReadOnlySpan<char>>();

    // The current line goes from start to before end, and has been read up to at. The first line starts after the end of none.
    private int start;
    private int end = -1;
    private int at;
    private int fieldStart;
    private int line;

    /// <summary>The comments passed so far, with single spaces.</summary>
    public List<string> Comments { get; } = [];

    public SourcePlace Place => new(path, Math.Max(line, 1), fieldStart - start + 1);

    public WrittenNumbers Written => written;

    /// <summary>The whole line, with its white space.</summary>
    public ReadOnlySpan<char> Line => text.AsSpan(start..end);

    /// <summary>What is left of the line, trimmed.</summary>
    public ReadOnlySpan<char> Rest => text.AsSpan(at, end - at).Trim();

    /// <summary>Nothing is made for more items than this, since each takes a line.</summary>
    public int MostItems => text.Length / 2;

    /// <summary>Goes back to before the first line.</summary>
    public void Rewind()
    {
        end = -1;
        line = 0;
    }

    /// <summary>Passes the first <paramref name="length"/> letters of <see cref="Rest"/>.</summary>
    public void Skip(int length) => fieldStart = at = end - text.AsSpan(at, end - at).TrimStart().Length + length;

    public bool TrySkip(char letter)
    {
        var isThere = Rest.StartsWith(letter);
        if (isThere)
        {
            Skip(1);
        }

        return isThere;
    }

    /// <summary>One string for each name, however many lines repeat it.</summary>
    public string Shared(ReadOnlySpan<char> name)
    {
        if (!names.TryGetValue(name, out var shared))
        {
            shared = name.ToString();
            names.Set.Add(shared);
        }

        return shared;
    }

    public bool NextLine()
    {
        while (end < text.Length)
        {
            line++;
            at = fieldStart = start = end + 1;
            end = text.IndexOf('\n', start) is >= 0 and var found ? found : text.Length;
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
        if (!int.TryParse(word, NumberStyles.None, CultureInfo.InvariantCulture, out var value))
        {
            throw Fault($"expected {what}, but found '{word}'");
        }

        return value < limit ? value : throw Fault($"{value} is too large for {what}, which must be below {limit}");
    }

    /// <summary>A count from a header. Each item takes a line, so one that the file is too short for is refused before memory is taken.</summary>
    public int Count(string what) => Index($"the number of {what}", int.MaxValue) is var count && count <= MostItems
        ? count
        : throw Fault($"the header promises more {what} than the file can hold");

    /// <summary>A decimal or a fraction.</summary>
    public double Number(string what, string separators = "")
    {
        var word = Field(separators);
        if (double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out var value))
        {
            return value;
        }

        return written.AddFraction(word) ?? throw word switch
        {
            ['[', ..] => Refuse("an interval of probabilities"),
            _ when word.Contains(',') => Fault($"'{word}' has a decimal comma; write {word.ToString().Replace(',', '.')}"),
            _ => Fault($"expected {what}, but found '{word}'"),
        };
    }

    /// <summary>The rest of the line as a constant expression, such as <c>(1)/(3)</c>.</summary>
    public double Constant(string what)
    {
        try
        {
            var value = new Scope().BindConstant(ExpressionParser.ParseWhole(Rest.ToString(), path), Sort.Real, "it").Value;
            return value.Fraction is { } fraction ? written.Add(fraction) : value.Real;
        }
        catch (InputException error)
        {
            throw Fault($"{what} must be a number: {error.Cause}");
        }
    }

    /// <summary>A variable's value: an integer, true or false.</summary>
    public int ValueOf(ReadOnlySpan<char> word)
    {
        if (bool.TryParse(word, out var truth))
        {
            return truth ? 1 : 0;
        }

        return int.TryParse(word, NumberStyles.Integer, CultureInfo.InvariantCulture, out var value)
            ? value
            : throw Fault($"expected an integer, true or false, but found '{word}'");
    }

    /// <summary>Whether Storm's name for a type of model is that of a Markov chain. Any but that and an MDP is refused.</summary>
    public bool IsChainType(string type) => type.ToUpperInvariant() switch
    {
        "DTMC" => true,
        "MDP" => false,
        _ => throw Refuse($"the model type {type}"),
    };

    public void ExpectEnd()
    {
        if (Field() is { IsEmpty: false } extra)
        {
            throw Fault($"expected the end of the line, but found '{extra}'");
        }
    }

    public InputException Fault(string message) => new(message, Place);

    public UnsupportedInputException Refuse(string feature) => new($"{feature} is not supported", Place);
}
