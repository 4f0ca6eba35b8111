using Mdp.Core;

namespace Mdp.Formats;

/// <summary>The path formulas of PRISM and Storm. A temporal operator becomes a node that has its letter as its name.</summary>
internal sealed class PathParser
{
    private readonly TokenReader reader;
    private readonly ExpressionParser expressions;
    private readonly BoundParser bounds;
    private int depth;

    public PathParser(TokenReader reader, BoundParser bounds)
    {
        this.reader = reader;
        this.bounds = bounds;
        expressions = new ExpressionParser(reader, inProperty: true) { Paths = this };
    }

    /// <summary>Whether the next token is F, G or X.</summary>
    public bool IsAtPrefix => bounds.IsAtOperator("FGX");

    private bool IsAtInfix => bounds.IsAtOperator("UWR");

    public Expression Parse()
    {
        if (DeepStack.IsLow)
        {
            return DeepStack.Continue(parser => parser.Parse(), this);
        }

        var formula = ParseOperand();
        if (IsAtInfix)
        {
            formula = ParseOperator(formula);
        }

        return IsAtInfix ? throw new InputException($"a second {reader.Current.Text[0]} needs parentheses", reader.Place) : formula;
    }

    /// <summary>What may stand on either side of a U: a condition, after any number of F, G and X.</summary>
    public Expression ParseOperand()
    {
        if (reader.Is("HOA") && reader.Is(":", 1))
        {
            throw reader.Refuse("a path formula that is given as an automaton (HOA)");
        }

        if (reader.Is("multi") && reader.Is("(", 1) && !ExpressionParser.StartsQuery(reader.At(2)))
        {
            throw reader.Refuse("a path formula with several bounded parts (the operator multi)");
        }

        return IsAtPrefix ? ParseOperator() : expressions.Parse();
    }

    /// <summary>An operator, its bounds, and the operand after it.</summary>
    private Expression ParseOperator(params Expression[] before)
    {
        var place = reader.Place;
        if (++depth > PathBinder.MostOperators)
        {
            throw PathBinder.TooLong(place);
        }

        var name = reader.Current.Text[..1];
        var own = bounds.TakeOperator();
        var formula = new Expression(Operator.Temporal, place, [.. before, ParseOperand()]) { Name = name, Bounds = own };
        depth--;
        return formula;
    }
}
