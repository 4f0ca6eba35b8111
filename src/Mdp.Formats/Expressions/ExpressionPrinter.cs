using System.Text;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>Writes an expression in the PRISM language, with no more parentheses than it needs.</summary>
internal static class ExpressionPrinter
{
    private const int LongestText = 2000;
    private const int Atom = 12;

    public static string Print(Expression expression)
    {
        var text = new StringBuilder();
        Write(expression, 0, text, depth: 0);
        return text.ToString();
    }

    public static string SymbolOf(Operator op) => Syntax(op).Symbol;

    /// <summary>An operator's text, and how tightly it binds. Functions bind like atoms.</summary>
    public static (string Symbol, int Level) Syntax(Operator op) => op switch
    {
        Operator.Conditional => ("?", 0),
        Operator.Implies => ("=>", 1),
        Operator.Iff => ("<=>", 2),
        Operator.Or => ("|", 3),
        Operator.And => ("&", 4),
        Operator.Not => ("!", 5),
        Operator.Equal => ("=", 6),
        Operator.NotEqual => ("!=", 6),
        Operator.Less => ("<", 7),
        Operator.AtMost => ("<=", 7),
        Operator.Greater => (">", 7),
        Operator.AtLeast => (">=", 7),
        Operator.Add => ("+", 8),
        Operator.Subtract => ("-", 8),
        Operator.Multiply => ("*", 9),
        Operator.Divide => ("/", 9),
        Operator.Negate => ("-", 11),
        Operator.Power or Operator.RealPower => ("pow", Atom),
        Operator.Modulo or Operator.Remainder => ("mod", Atom),
        Operator.Logarithm => ("log", Atom),
        Operator.Min => ("min", Atom),
        Operator.Max => ("max", Atom),
        Operator.Floor => ("floor", Atom),
        Operator.Ceiling => ("ceil", Atom),
        Operator.Round => ("round", Atom),
        Operator.Array => ("array", Atom),
        Operator.Comprehension => ("array of ", Atom),
        _ => ("", Atom),
    };

    private static void Write(Expression node, int least, StringBuilder text, int depth)
    {
        if (text.Length > LongestText || depth > 100)
        {
            text.Append(text is [.., '…'] ? "" : "…");
            return;
        }

        if ((node.Origin ?? (node.Operator is Operator.ToReal or Operator.ToWhole ? node.Operands[0] : null)) is { } plain)
        {
            Write(plain, least, text, depth + 1);
            return;
        }

        var (symbol, level) = Syntax(node.Operator);
        text.Append(level < least ? "(" : "");
        if (node.Operands.Length == 0 && node.Operator != Operator.Call)
        {
            text.Append(node.Name.Length > 0 ? node.Name : node.Sort == Sort.Bool ? (node.Value.IsTrue ? "true" : "false")
                : node.Sort == Sort.Int ? Numbers.Whole(node.Value.Whole) : Numbers.Exact(node.Value.Real));
        }
        else if (node.Operator == Operator.Element)
        {
            Write(node.Operands[0], Atom, text, depth + 1);
            Write(node.Operands[1], 0, text.Append('['), depth + 1);
            text.Append(']');
        }
        else if (level == Atom)
        {
            text.Append(symbol).Append(node.Name).Append('(');
            for (var i = 0; i < node.Operands.Length; i++)
            {
                Write(node.Operands[i], 0, text.Append(i > 0 ? "," : ""), depth + 1);
            }

            text.Append(')');
        }
        else if (node.Operands.Length == 1)
        {
            Write(node.Operands[0], Atom, text.Append(symbol), depth + 1);
        }
        else
        {
            Write(node.Operands[0], level <= 1 ? level + 1 : level, text, depth + 1);
            Write(node.Operands[1], level + 1, text.Append(level <= 4 ? $" {symbol} " : symbol), depth + 1);
            if (node.Operands.Length == 3)
            {
                Write(node.Operands[2], level, text.Append(" : "), depth + 1);
            }
        }

        text.Append(level < least ? ")" : "");
    }
}
