namespace Mdp.Core.Hosts;

/// <summary>A place in the text of a test.</summary>
internal sealed class TextCursor(string text)
{
    public int At { get; set; }

    public ReadOnlySpan<char> Rest => text.AsSpan(At);

    public bool IsAtEnd => At == text.Length;

    /// <summary>Passes over <paramref name="word"/>, unless the text has something else, or a longer name.</summary>
    public bool Take(string word)
    {
        var isNext = Rest.StartsWith(word, StringComparison.Ordinal)
            && !(CSharpText.IsNamePart(word[^1]) && Rest.Length > word.Length && CSharpText.IsNamePart(Rest[word.Length]));
        At += isNext ? word.Length : 0;
        return isNext;
    }

    /// <exception cref="FormatException">The text has something else.</exception>
    public void Expect(string word)
    {
        if (!Take(word))
        {
            throw new FormatException($"expected '{word.Trim()}' after '{text[..At]}'");
        }
    }

    /// <summary>A name or a whole number, which is empty where there is none.</summary>
    public string TakeWord()
    {
        var start = At;
        At += Rest is ['-', ..] ? 1 : 0;
        while (Rest is [var letter, ..] && CSharpText.IsNamePart(letter))
        {
            At++;
        }

        return text[start..At];
    }
}
