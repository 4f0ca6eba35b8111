using System.Globalization;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>PRISM expressions, by precedence climbing. In a property, a query such as <c>P=? [..]</c> is skipped, and becomes one leaf.</summary>
internal sealed class ExpressionParser(TokenReader reader, bool inProperty)
{
    private const int MostNesting = 10_000;

    private int depth;

    /// <summary>Whether a formula may follow, as in <c>F&lt;=T (x=1)</c>. That is then no call of T.</summary>
    public bool IsBeforeFormula { get; init; }

    /// <summary>Parses path formulas inside parentheses and after a negation. Without it those hold plain expressions.</summary>
    public PathParser? Paths { get; init; }

    /// <summary>What <c>%</c> means. Storm writes it for <c>mod</c>, and takes it in models, where tools disagree on negative operands.</summary>
    private Operator Percent { get; init; } = Operator.Remainder;

    /// <summary>Parses a text that is one expression and nothing else.</summary>
    public static Expression ParseWhole(string text, string file, Operator percent = Operator.Remainder)
    {
        var reader = new TokenReader(text, file);
        var expression = new ExpressionParser(reader, inProperty: false) { Percent = percent }.Parse();
        return reader.IsAtEnd ? expression : throw reader.Unexpected("the end of the expression");
    }

    public static Operator? InfixOf(string text) => text switch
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
        _ => null,
    };

    /// <summary>Whether a query starts here. A model may use a word such as T as a name, so what follows it decides.</summary>
    public static bool StartsQuery(TokenReader at) => at.Current.Text switch
    {
        "P" or "Pmin" or "Pmax" or "R" or "Rmin" or "Rmax" or "S" or "filter" => true,
        "Rminmin" or "Rmaxmax" or "Rminmax" or "Rmaxmin" or "Pminmin" or "Pmaxmax" or "Pminmax" or "Pmaxmin" => true,
        "multi" or "multilex" or "quantile" => at.Is("(", 1),
        "E" or "A" => at.Is("[", 1),
        "T" or "Tmin" or "Tmax" or "Smin" or "Smax" or "LRA" or "LRAmin" or "LRAmax" => ContinuesQuery(at.At(1)),
        "<" or "[" => at.Is(at.Current.Text, 1),
        _ => false,
    };

    public Expression Parse() => Parse(Precedence.Conditional);

    /// <summary>Parses a number, and stops at any comparison or connective.</summary>
    public Expression ParseSum() => Parse(Precedence.Sum);

    /// <summary>Whether a direction, <c>=?</c>, or a bound and a bracket follow.</summary>
    private static bool ContinuesQuery(TokenReader probe)
    {
        if (probe.Current.Text is "min" or "max" || (probe.Is("=") && probe.Is("?", 1)))
        {
            return true;
        }

        return probe.TakeAny("<", "<=", ">", ">=") is not null
            && probe.Accepts(() => new ExpressionParser(probe, inProperty: false).ParseSum())
            && probe.Is("[");
    }

    /// <summary>As in Storm, whose operators they are, <c>^</c> and <c>%</c> bind more tightly than <c>*</c>.</summary>
    private static Precedence PrecedenceOf(Operator op) =>
        op is Operator.Power or Operator.Modulo or Operator.Remainder ? Precedence.Power : ExpressionPrinter.PrecedenceOf(op);

    private static Expression Number(string text, SourcePlace place)
    {
        if (long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var whole))
        {
            return Expression.Of(whole, place);
        }

        var real = double.Parse(text, CultureInfo.InvariantCulture);
        return text.All(char.IsAsciiDigit) || !double.IsFinite(real)
            ? throw new InputException("this number is too large", place)
            : Expression.Literal(Sort.Real, Value.OfDecimal(text, real), place);
    }

    /// <summary>Parses operators that bind at least as tightly as <paramref name="least"/>.</summary>
    private Expression Parse(Precedence least)
    {
        if (DeepStack.IsLow)
        {
            return DeepStack.Continue(Parse, least);
        }

        if (++depth > MostNesting)
        {
            throw new UnsupportedInputException($"this expression passes the limit of {Numbers.Count(MostNesting)} levels of nesting", reader.Place);
        }

        var left = ParseOperand();
        while (NextInfix() is { } op && PrecedenceOf(op) >= least)
        {
            left = ParseInfix(op, left);
        }

        depth--;
        return left;
    }

    private Operator? NextInfix() => reader.Current.Text switch
    {
        // Two bars start the condition of a conditional query.
        "|" when inProperty && reader.Is("|", 1) => null,
        "%" => Percent,
        var text => InfixOf(text),
    };

    private Expression ParseInfix(Operator op, Expression left)
    {
        var place = reader.Place;
        reader.Take();

        // Only an implication groups to the right.
        var right = Parse(op == Operator.Implies ? Precedence.Implies : PrecedenceOf(op) + 1);
        if (op == Operator.Conditional)
        {
            reader.Expect(":");
            return new Expression(op, place, left, right, Parse());
        }

        return op == Operator.Power && reader.Is("^")
            ? throw new InputException("a^b^c needs parentheses: PRISM's manual and PRISM itself group it differently", reader.Place)
            : new Expression(op, place, left, right);
    }

    private Expression ParseOperand()
    {
        var place = reader.Place;
        var token = reader.Current;
        if (inProperty && StartsQuery(reader))
        {
            return SkipQuery();
        }

        if (Paths?.IsAtPrefix ?? (inProperty && token.Text is "F" or "G" or "X"))
        {
            // Storm reads F a & F b as F (a & F b), which is rarely what is meant.
            return Paths is not null && reader.Is("!", -1)
                ? Paths.ParseOperand()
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
            { Text: "!" } => new Expression(Operator.Not, place, Parse(Precedence.Not)),
            { Text: "-" } => new Expression(Operator.Negate, place, Parse(Precedence.Negation)),
            { Text: "(" } => ParseParenthesised(),
            { Text: "true" or "false" } => Expression.Of(token.Text == "true", place),
            { Kind: TokenKind.Number } => Number(token.Text, place),
            { Kind: TokenKind.Quoted } => new Expression(Operator.Label, place) { Name = token.Text },
            _ when reader.Is("(") && (!IsBeforeFormula || token.Text == "func" || BuiltInFunctions.Has(token.Text)) => ParseCall(token.Text, place),
            _ => new Expression(Operator.Name, place) { Name = token.Text },
        };
    }

    private Expression ParseParenthesised()
    {
        var inner = Paths is null ? Parse() : Paths.Parse();
        reader.Expect(")");
        return inner;
    }

    private Expression ParseCall(string name, SourcePlace place)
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

    /// <summary>Goes past the bracket that closes a query. It is parsed only when its property is asked for.</summary>
    private Expression SkipQuery()
    {
        var query = new Expression(Operator.Query, reader.Place) { Name = reader.Current.Text, Index = reader.Position };
        var (open, close) = query.Name is "filter" or "multi" or "multilex" or "quantile" ? ("(", ")") : ("[", "]");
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
            level += text == open ? 1 : 0;
            level -= text == close ? 1 : 0;
        }

        return query;
    }
}
