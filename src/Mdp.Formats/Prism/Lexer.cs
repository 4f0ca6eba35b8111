using System.Globalization;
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
internal static class Lexer
{
    private const string Quotes = "\"“”„‟″«»";

    public static List<Token> Read(string text, string file)
    {
        var tokens = new List<Token>();
        var spellings = new HashSet<string>().GetAlternateLookup<ReadOnlySpan<char>>();
        var (at, line, lineStart, spaced) = (0, 1, 0, false);
        while (at < text.Length)
        {
            var (start, letter) = (at, text[at]);
            if (char.IsWhiteSpace(letter) || char.GetUnicodeCategory(letter) == UnicodeCategory.Format)
            {
                (at, spaced) = (at + 1, true);
                (line, lineStart) = letter == '\n' ? (line + 1, at) : (line, lineStart);
            }
            else if (letter == '/' && Peek(1) == '/')
            {
                Skip(next => next != '\n');
            }
            else
            {
                var (kind, spelling) = Next(letter);
                tokens.Add(new Token(kind, spelling ?? Shared(text.AsSpan(start..at)), line, start - lineStart + 1, spaced));
                spaced = false;
            }
        }

        tokens.Add(new Token(TokenKind.End, "", line, at - lineStart + 1, spaced));
        return tokens;

        string Shared(ReadOnlySpan<char> word)
        {
            if (!spellings.TryGetValue(word, out var known))
            {
                spellings.Set.Add(known = word.ToString());
            }

            return known;
        }

        char Peek(int ahead) => at + ahead < text.Length ? text[at + ahead] : '\n';

        void Skip(Func<char, bool> part)
        {
            while (at < text.Length && part(text[at]))
            {
                at++;
            }
        }

        // An element of a JANI array is a variable with a name such as full[2].
        void SkipIndices()
        {
            while (Peek(0) == '[' && text.AsSpan(at + 1).IndexOfAnyExceptInRange('0', '9') is > 0 and var digits && Peek(digits + 1) == ']')
            {
                at += digits + 2;
            }
        }

        InputException Fault(string message, int where) => new(message, new SourcePlace(file, line, where - lineStart + 1));

        (TokenKind, string?) Next(char letter)
        {
            var start = at;
            if (char.IsLetter(letter) || letter == '_')
            {
                // The local variables of JANI automata have a dot in their names.
                Skip(next => char.IsLetterOrDigit(next) || next == '_' || (next == '.' && char.IsLetter(Peek(1))));
                SkipIndices();
                return (TokenKind.Word, null);
            }

            if (char.IsAsciiDigit(letter) || (letter == '.' && char.IsAsciiDigit(Peek(1))))
            {
                Skip(char.IsAsciiDigit);
                at += Peek(0) == '.' && char.IsAsciiDigit(Peek(1)) ? 1 : 0;
                Skip(char.IsAsciiDigit);
                at += Peek(0) is not ('e' or 'E') ? 0 : char.IsAsciiDigit(Peek(1)) ? 1 : Peek(1) is '+' or '-' && char.IsAsciiDigit(Peek(2)) ? 2 : 0;
                Skip(char.IsAsciiDigit);
                return (TokenKind.Number, null);
            }

            if (Quotes.Contains(letter, StringComparison.Ordinal))
            {
                at++;
                Skip(next => next != '\n' && !Quotes.Contains(next, StringComparison.Ordinal));
                return Peek(0) == '\n' ? throw Fault("this quote is not closed", start) : (TokenKind.Quoted, $"\"{text[(start + 1)..at++]}\"");
            }

            var length = text.AsSpan(at) switch
            {
                ['<', '=', '>', ..] => 3,
                ['<' or '>' or '!', '=', ..] or ['=' or '-', '>', ..] or ['.', '.', ..] => 2,
                ['/', '*', ..] => throw Fault("the PRISM language has no /* comments */; use //", at),
                _ => 1,
            };
            at += length;
            return (TokenKind.Symbol, letter switch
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
                _ when "()[]{}<>=!&|+-*/%^?:;,.'".Contains(letter, StringComparison.Ordinal) => null,
                _ => throw Fault(
                    $"unexpected character {(char.IsControl(letter) || char.IsSurrogate(letter) ? $"U+{(int)letter:X4}" : $"'{letter}'")}", start),
            });
        }
    }
}
