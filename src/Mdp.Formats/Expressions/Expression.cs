using Mdp.Core;

namespace Mdp.Formats;

/// <summary>An expression of either language. Parsers make it with names; <see cref="Scope"/> binds it, which gives each node its sort.</summary>
internal sealed class Expression(Operator op, SourcePlace? place, params Expression[] operands)
{
    public const int MostNodes = 1_000_000;

    public Operator Operator => op;

    public SourcePlace? Place => place;

    public Expression[] Operands => operands;

    public Sort Sort { get; init; }

    public string Name { get; init; } = "";

    /// <summary>A literal's value.</summary>
    public Value Value { get; init; }

    /// <summary>The number of a variable, or the first token of a query.</summary>
    public int Index { get; init; }

    /// <summary>The states of an explicit model that a label holds in.</summary>
    public bool[]? Set { get; init; }

    /// <summary>What a literal was folded from, so that it prints in the model's words.</summary>
    public Expression? Origin { get; init; }

    /// <summary>The number of nodes once every shared part is written out.</summary>
    public long Size { get; } = SizeOf(operands);

    /// <summary>Whether it is real only because JANI's power is. Converters from PRISM write such an expression where an integer is needed.</summary>
    public bool MayBeWhole { get; init; }

    /// <summary>What a query asks, once it is bound.</summary>
    public Objective? Part { get; init; }

    /// <summary>The bounds on a temporal operator.</summary>
    public IReadOnlyList<PathBoundSyntax>? Bounds { get; init; }

    public bool IsLiteral => op == Operator.Literal;

    public static Expression Literal(Sort sort, Value value, SourcePlace? place = null) =>
        new(Operator.Literal, place) { Sort = sort, Value = value };

    public static Expression Of(bool value, SourcePlace? place = null) => Literal(Sort.Bool, Value.Of(value), place);

    public static Expression Of(long value, SourcePlace? place = null) => Literal(Sort.Int, Value.Of(value), place);

    public static Expression Of(double value, SourcePlace? place = null) => Literal(Sort.Real, Value.Of(value), place);

    public static Expression Read(Variable variable, int index) =>
        new(Operator.Variable, null) { Name = variable.Name, Index = index, Sort = variable.IsBoolean ? Sort.Bool : Sort.Int };

    /// <summary>Every node, parents first, without recursion.</summary>
    public IEnumerable<Expression> Nodes(Func<Expression, bool>? enter = null)
    {
        var stack = new Stack<Expression>([this]);
        while (stack.TryPop(out var node))
        {
            yield return node;
            for (var i = enter?.Invoke(node) == false ? -1 : node.Operands.Length - 1; i >= 0; i--)
            {
                stack.Push(node.Operands[i]);
            }
        }
    }

    /// <summary>Replaces the leaves for which <paramref name="replace"/> has something, and folds what becomes constant.</summary>
    public Expression Substitute(Func<Expression, Expression?> replace)
    {
        if (operands.Length == 0)
        {
            return replace(this) ?? this;
        }

        if (DeepStack.IsLow)
        {
            return DeepStack.Continue(Substitute, replace);
        }

        var replaced = new Expression[operands.Length];
        for (var i = 0; i < replaced.Length; i++)
        {
            replaced[i] = operands[i].Substitute(replace);
        }

        return replaced.SequenceEqual(operands) ? this : Typing.Make(op, place, replaced);
    }

    private static long SizeOf(Expression[] operands)
    {
        var size = 1L;
        foreach (var operand in operands)
        {
            size += operand.Size;
        }

        return size;
    }
}
