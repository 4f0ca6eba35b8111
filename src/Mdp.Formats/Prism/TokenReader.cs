using System.Text;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>A position in a list of tokens.</summary>
internal sealed class TokenReader(List<Token> tokens, string file)
{
    public TokenReader(string text, string file)
        : this(Lexer.Read(TextFile.Normalise(text), file), file)
    {
    }

    public int Position { get; set; }

    public Token Current => Peek(0);

    public bool IsAtEnd => Current.Kind == TokenKind.End;

    public SourcePlace Place => new(file, Current.Line, Current.Column);

    public Token Peek(int ahead) => tokens[Math.Clamp(Position + ahead, 0, tokens.Count - 1)];

    public bool Is(string text, int ahead = 0) => Peek(ahead).Text == text;

    public Token Take() => IsAtEnd ? Current : tokens[Position++];

    public bool TryTake(string text)
    {
        var found = Is(text);
        Position += found ? 1 : 0;
        return found;
    }

    /// <summary>Takes the next token if it is one of these, and gives its text.</summary>
    public string? TakeAny(params ReadOnlySpan<string> texts) => texts.Contains(Current.Text) ? Take().Text : null;

    /// <summary>Another reader, some tokens ahead, to look ahead with.</summary>
    public TokenReader At(int ahead) => new(tokens, file) { Position = Math.Min(Position + ahead, tokens.Count - 1) };

    /// <summary>Whether the tokens from here on can be parsed in some way. If so, the position is after them.</summary>
    public bool Accepts(Action parse)
    {
        var start = Position;
        try
        {
            parse();
            return true;
        }
        catch (InputException)
        {
            Position = start;
            return false;
        }
    }

    public void Expect(string text)
    {
        if (!TryTake(text))
        {
            throw Unexpected($"'{text}'");
        }
    }

    public string Expect(TokenKind kind, string what) => Current.Kind == kind ? Take().Text : throw Unexpected(what);

    public InputException Unexpected(string wanted)
    {
        if (Is(",") && Peek(-1).Kind == TokenKind.Number && Peek(1) is { Kind: TokenKind.Number, FollowsSpace: false })
        {
            return new InputException($"'{Peek(-1).Text},{Peek(1).Text}' has a decimal comma; write {Peek(-1).Text}.{Peek(1).Text}", Place);
        }

        var found = IsAtEnd ? "the end of the text" : $"'{Current.Text}'";
        return new InputException($"syntax error: expected {wanted}, but found {found}", Place);
    }

    public UnsupportedInputException Refuse(string feature) => new($"{feature} is not supported", Place);

    /// <summary>Some tokens as one line, without comments.</summary>
    public string TextOf(int from, int to, IReadOnlyDictionary<string, string>? renames = null)
    {
        var text = new StringBuilder();
        for (var i = from; i < to; i++)
        {
            text.Append(i > from && tokens[i].FollowsSpace ? " " : "").Append(renames?.GetValueOrDefault(tokens[i].Text) ?? tokens[i].Text);
        }

        return text.ToString();
    }
}
