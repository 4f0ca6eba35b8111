using Mdp.Core;

namespace Mdp.Formats;

/// <summary>An expression of either language. Parsers make it with names; <see cref="Scope"/> binds it, which gives each node its sort.</summary>
internal sealed class Expression(Operator op, SourcePlace? place, params Expression[] operands)
{
    public const int MostNodes = 1_000_000;

    /// <summary>Recursion through no more nodes than this needs no check of the stack.</summary>
    private const int FewNodes = 16;

    /// <summary>The condition that a state has no choice. It stays a leaf while names are bound, so a property can tell that it reads it.</summary>
    public static Expression Deadlock => new(Operator.Deadlock, null) { Name = "\"deadlock\"", Sort = Sort.Bool };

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
    public Objective? Query { get; init; }

    /// <summary>The bounds on a temporal operator.</summary>
    public IReadOnlyList<PathBound> Bounds { get; init; } = [];

    public bool IsLiteral => op == Operator.Literal;

    public bool MayBeDeep => Size > FewNodes;

    public static Expression Literal(Sort sort, Value value, SourcePlace? place = null) =>
        new(Operator.Literal, place) { Sort = sort, Value = value };

    public static Expression Of(bool value, SourcePlace? place = null) => Literal(Sort.Bool, Value.Of(value), place);

    public static Expression Of(long value, SourcePlace? place = null) => Literal(Sort.Int, Value.Of(value), place);

    public static Expression Of(double value, SourcePlace? place = null) => Literal(Sort.Real, Value.Of(value), place);

    public static Expression Read(Variable variable, int index) =>
        new(Operator.Variable, null) { Name = variable.Name, Index = index, Sort = variable.IsBoolean ? Sort.Bool : Sort.Int };

    /// <summary>Every node, parents first, without recursion. The operands of a node are left out if <paramref name="enter"/> says no.</summary>
    public IEnumerable<Expression> Nodes(Func<Expression, bool>? enter = null)
    {
        var stack = new Stack<Expression>([this]);
        while (stack.TryPop(out var node))
        {
            yield return node;
            if (enter is null || enter(node))
            {
                for (var i = node.Operands.Length - 1; i >= 0; i--)
                {
                    stack.Push(node.Operands[i]);
                }
            }
        }
    }

    public bool Contains(Operator wanted) => Nodes().Any(node => node.Operator == wanted);

    /// <summary>Whether both read one variable, or one transient.</summary>
    public bool IsSameVariableAs(Expression other) => op is Operator.Variable or Operator.Transient && op == other.Operator && Index == other.Index;

    /// <summary>Whether both are the same tree, wherever they stand. A query is the same only as itself, however it prints.</summary>
    public bool HasSameStructureAs(Expression other) => Size == other.Size && Nodes().Zip(other.Nodes(), AreSameNode).All(isSame => isSame);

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

    private static bool AreSameNode(Expression a, Expression b) =>
        a.Operator == b.Operator && a.Operands.Length == b.Operands.Length && a.Sort == b.Sort && a.Name == b.Name
        && a.Value == b.Value && a.Index == b.Index && a.Set == b.Set && a.Query == b.Query;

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
