using System.Text;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>How tightly an operator of the PRISM language binds, from the loosest on.</summary>
internal enum Precedence
{
    Conditional,
    Implies,
    Iff,
    Or,
    And,
    Not,
    Equality,
    Order,
    Sum,
    Product,
    Power,
    Negation,

    /// <summary>Names, literals and calls.</summary>
    Atom,
}

/// <summary>Writes an expression in the PRISM language, with no more parentheses than it needs. A very long one is cut short.</summary>
internal sealed class ExpressionPrinter
{
    private const int LongestText = 2000;
    private const int MostDepth = 100;

    private readonly StringBuilder text = new();
    private int depth;

    public static string Print(Expression expression)
    {
        var printer = new ExpressionPrinter();
        printer.Write(expression, Precedence.Conditional);
        return printer.text.ToString();
    }

    public static string SymbolOf(Operator op) => op switch
    {
        Operator.Conditional => "?",
        Operator.Implies => "=>",
        Operator.Iff => "<=>",
        Operator.Or => "|",
        Operator.And => "&",
        Operator.Not => "!",
        Operator.Equal => "=",
        Operator.NotEqual => "!=",
        Operator.Less => "<",
        Operator.AtMost => "<=",
        Operator.Greater => ">",
        Operator.AtLeast => ">=",
        Operator.Add => "+",
        Operator.Subtract or Operator.Negate => "-",
        Operator.Multiply => "*",
        Operator.Divide => "/",
        Operator.Power or Operator.RealPower => "pow",
        Operator.Modulo or Operator.Remainder => "mod",
        Operator.Logarithm => "log",
        Operator.Min => "min",
        Operator.Max => "max",
        Operator.Floor => "floor",
        Operator.Ceiling => "ceil",
        Operator.Round => "round",
        Operator.Array => "array",
        Operator.Comprehension => "array of ",
        _ => "",
    };

    /// <summary>An operator that is printed as a call binds like an atom.</summary>
    public static Precedence PrecedenceOf(Operator op) => op switch
    {
        Operator.Conditional => Precedence.Conditional,
        Operator.Implies => Precedence.Implies,
        Operator.Iff => Precedence.Iff,
        Operator.Or => Precedence.Or,
        Operator.And => Precedence.And,
        Operator.Not => Precedence.Not,
        Operator.Equal or Operator.NotEqual => Precedence.Equality,
        Operator.Less or Operator.AtMost or Operator.Greater or Operator.AtLeast => Precedence.Order,
        Operator.Add or Operator.Subtract => Precedence.Sum,
        Operator.Multiply or Operator.Divide => Precedence.Product,
        Operator.Negate => Precedence.Negation,
        _ => Precedence.Atom,
    };

    private static string TextOfLeaf(Expression leaf) => leaf.Sort switch
    {
        _ when leaf.Name.Length > 0 => leaf.Name,
        Sort.Bool => leaf.Value.IsTrue ? "true" : "false",
        Sort.Int => Numbers.Whole(leaf.Value.Whole),
        _ => Numbers.Exact(leaf.Value.Real),
    };

    /// <summary>Writes a node, in parentheses if it binds less tightly than <paramref name="least"/>.</summary>
    private void Write(Expression node, Precedence least)
    {
        if (text.Length > LongestText || depth > MostDepth)
        {
            text.Append(text is [.., '…'] ? "" : "…");
            return;
        }

        depth++;
        var isConversion = node.Operator is Operator.ToReal or Operator.ToWhole;
        if (node.Origin is not null || isConversion)
        {
            Write(node.Origin ?? node.Operands[0], least);
        }
        else if (PrecedenceOf(node.Operator) < least)
        {
            text.Append('(');
            WriteBare(node);
            text.Append(')');
        }
        else
        {
            WriteBare(node);
        }

        depth--;
    }

    private void WriteBare(Expression node)
    {
        if (node.Operands.Length == 0 && node.Operator != Operator.Call)
        {
            text.Append(TextOfLeaf(node));
        }
        else if (node.Operator == Operator.Element)
        {
            Write(node.Operands[0], Precedence.Atom);
            text.Append('[');
            Write(node.Operands[1], Precedence.Conditional);
            text.Append(']');
        }
        else if (PrecedenceOf(node.Operator) == Precedence.Atom)
        {
            WriteCall(node);
        }
        else if (node.Operands.Length == 1)
        {
            text.Append(SymbolOf(node.Operator));
            Write(node.Operands[0], Precedence.Atom);
        }
        else
        {
            WriteInfix(node);
        }
    }

    private void WriteCall(Expression node)
    {
        text.Append(SymbolOf(node.Operator)).Append(node.Name).Append('(');
        for (var i = 0; i < node.Operands.Length; i++)
        {
            text.Append(i > 0 ? "," : "");
            Write(node.Operands[i], Precedence.Conditional);
        }

        text.Append(')');
    }

    private void WriteInfix(Expression node)
    {
        var own = PrecedenceOf(node.Operator);
        var groupsToTheRight = own <= Precedence.Implies;
        var space = own <= Precedence.And ? " " : "";
        Write(node.Operands[0], groupsToTheRight ? own + 1 : own);
        text.Append(space).Append(SymbolOf(node.Operator)).Append(space);
        Write(node.Operands[1], own + 1);
        if (node.Operator == Operator.Conditional)
        {
            text.Append(" : ");
            Write(node.Operands[2], own);
        }
    }
}
