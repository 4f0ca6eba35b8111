using Mdp.Core;

namespace Mdp.Formats;

/// <summary>
/// An explicit model stores doubles. This gives back the number that one was read from: a fraction if the file has one that rounds to it,
/// and else its shortest decimal, which is the one written wherever that has at most 15 digits. Thread-safe once the files are read.
/// </summary>
internal sealed class WrittenNumbers
{
    private readonly Dictionary<double, Ratio> fractions = [];
    private readonly Dictionary<string, double>.AlternateLookup<ReadOnlySpan<char>> byText =
        new Dictionary<string, double>().GetAlternateLookup<ReadOnlySpan<char>>();

    /// <summary>Notes a fraction, and gives its double.</summary>
    public double Add(Ratio fraction)
    {
        var value = fraction.ToDouble();
        fractions[value] = fraction;
        return value;
    }

    /// <summary>
    /// The same for a fraction such as <c>1/3</c>; null if the text is none. A file has few different ones, so each is parsed once.
    /// </summary>
    public double? AddFraction(ReadOnlySpan<char> text)
    {
        if (byText.TryGetValue(text, out var known))
        {
            return known;
        }

        return Ratio.Parse(text) is { } fraction ? byText[text] = Add(fraction) : null;
    }

    public Value ValueOf(double number) =>
        fractions.TryGetValue(number, out var fraction) ? Value.Of(fraction) : Value.OfDecimal(Numbers.Exact(number), number);
}
