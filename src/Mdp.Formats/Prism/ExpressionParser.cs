using System.Globalization;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>PRISM expressions, by precedence climbing. In a property, a query such as <c>P=? [..]</c> is one opaque node.</summary>
internal sealed class ExpressionParser(TokenReader reader, bool inProperty)
{
    private const int MostNesting = 10_000;

    private int depth;

    /// <summary>In <c>F&lt;=T (x=1)</c> the bound is not a call of T.</summary>
    public bool InStepBound { get; set; }

    /// <summary>Parses a path formula inside parentheses. Without it they hold a plain expression.</summary>
    public Func<Expression>? ParsePath { get; set; }

    /// <summary>What <c>%</c> means. Storm writes it for <c>mod</c>, and takes it in models, where tools disagree on negative operands.</summary>
    private Operator Percent { get; init; } = Operator.Remainder;

    /// <summary>Parses a text that is one expression and nothing else.</summary>
    public static Expression ParseWhole(string text, string file, Operator percent = Operator.Remainder)
    {
        var reader = new TokenReader(text, file);
        var expression = new ExpressionParser(reader, inProperty: false) { Percent = percent }.Parse();
        return reader.IsAtEnd ? expression : throw reader.Unexpected("the end of the expression");
    }

    /// <summary>Parses operators that bind at least as tightly as <paramref name="least"/>.</summary>
    public Expression Parse(int least = 0)
    {
        if (DeepStack.IsLow)
        {
            return DeepStack.Continue(Parse, least);
        }

        if (++depth > MostNesting)
        {
            throw new UnsupportedInputException($"this expression passes the limit of {Numbers.Count(MostNesting)} levels of nesting", reader.Place);
        }

        var left = Unary();
        while (Infix(reader.Current.Text) is { } op && LevelOf(op) is var level && level >= least
            && !(inProperty && reader.Is("|") && reader.Is("|", 1)))
        {
            var place = reader.Place;
            reader.Take();
            var right = Parse(op == Operator.Implies ? level : level + 1);
            if (op == Operator.Conditional)
            {
                reader.Expect(":");
            }
            else if (op == Operator.Power && reader.Is("^"))
            {
                throw new InputException("a^b^c needs parentheses: PRISM's manual and PRISM itself group it differently", reader.Place);
            }

            left = new Expression(op, place, op == Operator.Conditional ? [left, right, Parse()] : [left, right]);
        }

        depth--;
        return left;
    }

    private static int LevelOf(Operator op) => op switch
    {
        Operator.Power => 10,
        Operator.Modulo or Operator.Remainder => 9,
        _ => ExpressionPrinter.Syntax(op).Level,
    };

    private Operator? Infix(string text) => text switch
    {
        "?" => Operator.Conditional,
        "=>" => Operator.Implies,
        "<=>" => Operator.Iff,
        "|" => Operator.Or,
        "&" => Operator.And,
        "=" => Operator.Equal,
        "!=" => Operator.NotEqual,
        "<" => Operator.Less,
        "<=" => Operator.AtMost,
        ">" => Operator.Greater,
        ">=" => Operator.AtLeast,
        "+" => Operator.Add,
        "-" => Operator.Subtract,
        "*" => Operator.Multiply,
        "/" => Operator.Divide,
        "^" => Operator.Power,
        "%" => Percent,
        _ => null,
    };

    private Expression Unary()
    {
        var (place, token) = (reader.Place, reader.Current);
        if (inProperty && IsQuery(token.Text))
        {
            return SkipQuery();
        }

        if (inProperty && token.Text is "F" or "G" or "X")
        {
            return ParsePath is not null && reader.Is("!", -1)
                ? ParsePath()
                : throw new InputException($"a path formula needs parentheses here, as in a & ({token.Text} b), and a P or R round it", place);
        }

        if (token.Kind == TokenKind.End || (token.Kind == TokenKind.Symbol && token.Text is not ("(" or "!" or "-"))
            || token.Text is "endmodule" or "endrewards" or "endinit")
        {
            throw reader.Unexpected("an expression");
        }

        reader.Take();
        return token switch
        {
            { Text: "!" } => new Expression(Operator.Not, place, Parse(5)),
            { Text: "-" } => new Expression(Operator.Negate, place, Parse(11)),
            { Text: "(" } => Parenthesised(),
            { Text: "true" or "false" } => Expression.Of(token.Text == "true", place),
            { Kind: TokenKind.Number } => Number(token.Text, place),
            { Kind: TokenKind.Quoted } => new Expression(Operator.Label, place) { Name = token.Text },
            _ when reader.Is("(") && (!InStepBound || BuiltInFunctions.Has(token.Text)) => Call(token.Text, place),
            _ => new Expression(Operator.Name, place) { Name = token.Text },
        };
    }

    /// <summary>Storm's operators are no keywords of PRISM, so a constant may have such a name.</summary>
    private bool IsQuery(string word) => word switch
    {
        "P" or "Pmin" or "Pmax" or "R" or "Rmin" or "Rmax" or "S" or "E" or "A" or "filter" or "multi" => true,
        "Rminmin" or "Rmaxmax" or "Rminmax" or "Rmaxmin" or "Pminmin" or "Pmaxmax" or "Pminmax" or "Pmaxmin" => true,
        "T" or "Tmin" or "Tmax" or "Smin" or "Smax" or "LRA" or "LRAmin" or "LRAmax" =>
            reader.Peek(1).Text is "=" or "<" or "<=" or ">" or ">=" && reader.Is("[", 3),
        _ => word is "<" or "[" && reader.Is(word, 1),
    };

    private static Expression Number(string text, SourcePlace place) =>
        long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var whole) ? Expression.Of(whole, place)
        : !text.All(char.IsAsciiDigit) && double.Parse(text, CultureInfo.InvariantCulture) is var real && double.IsFinite(real)
        ? Expression.Literal(Sort.Real, Value.OfDecimal(text, real), place)
        : throw new InputException("this number is too large", place);

    private Expression Parenthesised()
    {
        var inner = ParsePath is null ? Parse() : ParsePath();
        reader.Expect(")");
        return inner;
    }

    private Expression Call(string name, SourcePlace place)
    {
        reader.Expect("(");
        if (name == "func")
        {
            name = reader.Expect(TokenKind.Word, "the name of a function");
            reader.Expect(",");
        }

        var arguments = new List<Expression> { Parse() };
        while (reader.TryTake(","))
        {
            arguments.Add(Parse());
        }

        reader.Expect(")");
        return new Expression(Operator.Call, place, [.. arguments]) { Name = name };
    }

    private Expression SkipQuery()
    {
        var name = reader.Current.Text is "<" or "[" ? "<<..>>" : reader.Current.Text;
        var query = new Expression(Operator.Query, reader.Place) { Name = name, Index = reader.Position };
        var (open, close) = query.Name is "filter" or "multi" ? ("(", ")") : ("[", "]");
        while (!reader.TryTake(open))
        {
            if (reader.IsAtEnd || reader.Is(";"))
            {
                throw reader.Unexpected($"'{open}'");
            }

            reader.Take();
        }

        for (var level = 1; level > 0;)
        {
            var text = reader.IsAtEnd ? throw reader.Unexpected($"'{close}'") : reader.Take().Text;
            level += text == open ? 1 : text == close ? -1 : 0;
        }

        return query;
    }
}
