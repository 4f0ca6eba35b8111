using Mdp.Core;

namespace Mdp.Formats;

/// <summary>
/// Arrays exist only while names are bound. Each element of an array variable is a variable of its own,
/// and an access at a computed index is a choice among the elements.
/// </summary>
internal static class ArrayExpressions
{
    public const int MostElements = 100_000;

    public static Expression Named(string name, Expression array) =>
        new(Operator.Array, array.Place, ElementsOf(array)) { Sort = Sort.Array, Name = name };

    public static Expression[] ElementsOf(Expression array)
    {
        if (Typing.As(array, Sort.Array, "this").Operator == Operator.Array)
        {
            return array.Operands;
        }

        var (yes, no) = (ElementsOf(array.Operands[1]), ElementsOf(array.Operands[2]));
        return yes.Length == no.Length
            ? [.. yes.Zip(no, (a, b) => Typing.Make(Operator.Conditional, array.Place, array.Operands[0], a, b))]
            : throw new UnsupportedInputException("an array whose length depends on the state is not supported here", array.Place);
    }

    /// <summary>The scalars in a value, in order.</summary>
    public static IEnumerable<Expression> Leaves(Expression value) => value.Sort == Sort.Array ? ElementsOf(value).SelectMany(Leaves) : [value];

    public static Expression At(Expression array, Expression index, SourcePlace? place, string? name = null)
    {
        name ??= array.Name;
        if (Typing.As(array, Sort.Array, "what is indexed", place).Operator == Operator.Conditional)
        {
            return Typing.Make(Operator.Conditional, place, array.Operands[0], At(array.Operands[1], index, place),
                At(array.Operands[2], index, place));
        }

        var elements = array.Operands;
        var position = Checked(index, elements.Length, name, place);
        if (position.IsLiteral)
        {
            return elements[position.Value.Whole];
        }

        // The first comparison is always made, so it alone checks the range.
        var rest = Typing.Select(Typing.As(index, Sort.Int, "an index", place), elements);
        return Typing.Make(Operator.Conditional, place, Typing.Make(Operator.Equal, place, position, Expression.Of(0)), elements[0], rest);
    }

    /// <summary>The index, which is a fault where it is out of range.</summary>
    public static Expression Checked(Expression index, int length, string name, SourcePlace? place)
    {
        var array = name.Length > 0 ? $"the array '{name}'" : "its array";
        var message = $"the index {Typing.OffendingValue} is outside {array}, whose range is [0..{length - 1}]";
        return Typing.Within(Typing.As(index, Sort.Int, "an index", place), Expression.Of(0), Expression.Of(length - 1), message, place);
    }

    public static Expression AreEqual(Expression a, Expression b, SourcePlace? place)
    {
        var (left, right) = (ElementsOf(a), ElementsOf(b));
        return left.Length == right.Length
            ? Typing.AllOf(left.Zip(right, (x, y) => Typing.Make(Operator.Equal, place, x, y)))
            : Expression.Of(false);
    }

    /// <summary>Binds <c>[ body for name in 0..length-1 ]</c>.</summary>
    public static Expression Construct(Expression syntax, Scope scope)
    {
        var length = scope.BindInteger(syntax.Operands[0], "the length of an array");
        if (length is < 1 or > MostElements)
        {
            throw new UnsupportedInputException($"an array of {length} elements is not supported: the limits are 1 and {Numbers.Count(MostElements)}",
                syntax.Place);
        }

        return Typing.Make(Operator.Array, syntax.Place, [.. Enumerable.Range(0, length).Select(index =>
        {
            var inner = new Scope(scope);
            inner.Define(syntax.Name, syntax.Place, () => Expression.Of(index));
            return inner.Bind(syntax.Operands[1]);
        })]);
    }
}
