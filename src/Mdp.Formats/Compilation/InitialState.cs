using Mdp.Core;

namespace Mdp.Formats;

/// <summary>Finds the one state that a condition picks, by trying values and folding.</summary>
internal static class InitialState
{
    private const long MostWork = 20_000_000;

    /// <summary>The initial value that a declaration gives, checked against the range.</summary>
    public static int ValueOf(Variable variable, Expression syntax, Scope scope)
    {
        var value = scope.BindConstant(syntax, variable.IsBoolean ? Sort.Bool : Sort.Int, $"the initial value of '{variable.Name}'").Value.Whole;
        return value >= variable.Min && value <= variable.Max
            ? (int)value
            : throw new InputException(FormattableString.Invariant(
                $"the initial value {value} of '{variable.Name}' is outside its range [{variable.Min}..{variable.Max}]"), syntax.Place);
    }

    /// <param name="condition">The bound condition.</param>
    /// <param name="variables">The variables.</param>
    /// <param name="given">The values that are already fixed.</param>
    /// <param name="place">Where the condition stands.</param>
    public static int[] Solve(Expression condition, IReadOnlyList<Variable> variables, IReadOnlyList<int?> given, SourcePlace place)
    {
        var (state, found, work) = (new int[variables.Count], new List<int[]>(), 0L);
        var stack = new Stack<(Expression Left, int Variable, long Next, long Last)>();
        Descend(condition, 0);
        while (found.Count < 2 && stack.TryPop(out var top))
        {
            if ((work += top.Left.Size + 8) > MostWork)
            {
                throw new UnsupportedInputException("the initial state is too hard to find; give each variable's value, as in x=0 & y=1", place);
            }

            if (top.Next <= top.Last)
            {
                stack.Push(top with { Next = top.Next + 1 });
                state[top.Variable] = (int)top.Next;
                Descend(top.Left.Substitute(leaf => leaf.Operator == Operator.Variable && leaf.Index == top.Variable
                    ? Expression.Literal(leaf.Sort, Value.Of(top.Next))
                    : null), top.Variable + 1);
            }
        }

        return found.Count == 1 ? found[0]
            : found.Count == 0 ? throw new InputException("no state satisfies the initial condition", place)
            : throw new UnsupportedInputException(
                $"more than one initial state is not supported: there are {Variable.Describe(variables, found[0])} and {Variable.Describe(variables, found[1])}", place);

        void Descend(Expression rest, int index)
        {
            if (index == variables.Count)
            {
                if (Interpreter.Evaluate(rest, state).IsTrue)
                {
                    found.Add([.. state]);
                }
            }
            else if (rest is not { IsLiteral: true, Value.IsTrue: false })
            {
                var (first, last) = given[index] is { } value ? (value, value) : Range(rest, index, variables[index]);
                stack.Push((rest, index, first, last));
            }
        }
    }

    /// <summary>The values that the conjuncts of the form <c>x=3</c> or <c>x&lt;=3</c> leave.</summary>
    private static (long First, long Last) Range(Expression condition, int index, Variable variable)
    {
        (long first, long last) = (variable.Min, variable.Max);
        foreach (var node in condition.Nodes(node => node.Operator == Operator.And)
            .Where(node => node.Operator is >= Operator.Equal and <= Operator.AtLeast and not Operator.NotEqual))
        {
            var side = Array.FindIndex(node.Operands, operand => operand.Operator == Operator.Variable && operand.Index == index);
            if (side >= 0 && node.Operands[1 - side] is { IsLiteral: true, Sort: not Sort.Real, Value.Whole: var limit })
            {
                var isCeiling = node.Operator is Operator.Less or Operator.AtMost == (side == 0);
                (first, last) = (node.Operator == Operator.Equal || !isCeiling ? Math.Max(first, limit) : first,
                    node.Operator == Operator.Equal || isCeiling ? Math.Min(last, limit) : last);
            }
        }

        return (first, last);
    }
}
