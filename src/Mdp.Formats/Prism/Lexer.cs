using System.Globalization;
using System.Text;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>The kinds of token.</summary>
internal enum TokenKind
{
    Word,
    Number,
    Quoted,
    Symbol,
    End,
}

/// <summary>A token. The text of a quoted one has plain quotes round it.</summary>
internal readonly record struct Token(TokenKind Kind, string Text, int Line, int Column, bool FollowsSpace);

/// <summary>Cuts PRISM text into tokens. It takes the quotes, dashes and signs that come with text pasted from a paper.</summary>
internal sealed class Lexer(string text, string file)
{
    private const string Quotes = "\"“”„‟″«»";
    private const string PlainSymbols = "()[]{}<>=!&|+-*/%^?:;,.'";

    private readonly List<Token> tokens = [];

    /// <summary>One string for each spelling, since a generated model has millions of tokens.</summary>
    private readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> spellings = new HashSet<string>().GetAlternateLookup<ReadOnlySpan<char>>();

    private int at;
    private int start;
    private int line = 1;
    private int lineStart;
    private bool followsSpace;

    private int Column => start - lineStart + 1;

    public static List<Token> Read(string text, string file) => new Lexer(text, file).ReadAll();

    private static bool IsQuote(char letter) => Quotes.Contains(letter, StringComparison.Ordinal);

    private static string? PlainSpellingOf(char symbol) => symbol switch
    {
        '≤' => "<=",
        '≥' => ">=",
        '≠' => "!=",
        '∧' => "&",
        '∨' => "|",
        '¬' => "!",
        '→' => "->",
        '−' or '–' => "-",
        '’' or '′' or '‘' => "'",
        _ => null,
    };

    private List<Token> ReadAll()
    {
        for (; at < text.Length; start = at)
        {
            var letter = text[at];
            if (char.IsWhiteSpace(letter) || char.GetUnicodeCategory(letter) == UnicodeCategory.Format)
            {
                SkipSpace();
            }
            else if (letter == '/' && Peek(1) == '/')
            {
                SkipWhile(next => next != '\n');
            }
            else if (char.IsLetter(letter) || letter == '_')
            {
                ReadWord();
            }
            else if (char.IsAsciiDigit(letter) || (letter == '.' && char.IsAsciiDigit(Peek(1))))
            {
                ReadNumber();
            }
            else if (IsQuote(letter))
            {
                ReadQuoted();
            }
            else
            {
                ReadSymbol(letter);
            }
        }

        Add(TokenKind.End);
        return tokens;
    }

    private void SkipSpace()
    {
        followsSpace = true;
        if (text[at++] == '\n')
        {
            line++;
            lineStart = at;
        }
    }

    /// <summary>The variables of a JANI model may have names such as <c>Sender.location</c> and <c>full[2]</c>.</summary>
    private void ReadWord()
    {
        while (char.IsLetterOrDigit(Peek(0)) || Peek(0) == '_' || (Peek(0) == '.' && char.IsLetter(Peek(1))))
        {
            at++;
        }

        while (Peek(0) == '[' && text.AsSpan(at + 1).IndexOfAnyExceptInRange('0', '9') is > 0 and var digits && Peek(digits + 1) == ']')
        {
            at += digits + 2;
        }

        Add(TokenKind.Word);
    }

    private void ReadNumber()
    {
        SkipWhile(char.IsAsciiDigit);
        if (Peek(0) == '.')
        {
            SkipDigitsAfter(1);
        }

        if (Peek(0) is 'e' or 'E')
        {
            SkipDigitsAfter(Peek(1) is '+' or '-' ? 2 : 1);
        }

        Add(TokenKind.Number);
    }

    /// <summary>Skips some letters and the digits after them, if there are any digits.</summary>
    private void SkipDigitsAfter(int letters)
    {
        if (char.IsAsciiDigit(Peek(letters)))
        {
            at += letters;
            SkipWhile(char.IsAsciiDigit);
        }
    }

    private void ReadQuoted()
    {
        at++;
        SkipWhile(next => next != '\n' && !IsQuote(next));
        var name = IsQuote(Peek(0)) ? text[(start + 1)..at] : throw Fault("this quote is not closed");
        at++;
        Add(TokenKind.Quoted, $"\"{name}\"");
    }

    private void ReadSymbol(char letter)
    {
        var plain = PlainSpellingOf(letter);
        if (plain is null && !PlainSymbols.Contains(letter, StringComparison.Ordinal))
        {
            var isPrintable = Rune.TryGetRuneAt(text, at, out var rune) && !Rune.IsControl(rune);
            throw Fault(isPrintable ? $"unexpected character '{rune}'" : $"unexpected character U+{(int)letter:X4}");
        }

        at += text.AsSpan(at) switch
        {
            ['<', '=', '>', ..] => 3,
            ['<' or '>' or '!', '=', ..] or ['=' or '-', '>', ..] or ['.', '.', ..] => 2,
            ['/', '*', ..] => throw Fault("the PRISM language has no /* comments */; use //"),
            _ => 1,
        };
        Add(TokenKind.Symbol, plain);
    }

    /// <summary>Adds the token that ends here. Unless a spelling is given, it is spelt as in the text.</summary>
    private void Add(TokenKind kind, string? spelling = null)
    {
        if (spelling is null && !spellings.TryGetValue(text.AsSpan(start..at), out spelling))
        {
            spelling = text[start..at];
            spellings.Set.Add(spelling);
        }

        tokens.Add(new Token(kind, spelling, line, Column, followsSpace));
        followsSpace = false;
    }

    /// <summary>The text counts as ending with a line.</summary>
    private char Peek(int ahead) => at + ahead < text.Length ? text[at + ahead] : '\n';

    private void SkipWhile(Func<char, bool> belongs)
    {
        while (at < text.Length && belongs(text[at]))
        {
            at++;
        }
    }

    private InputException Fault(string message) => new(message, new SourcePlace(file, line, Column));
}
