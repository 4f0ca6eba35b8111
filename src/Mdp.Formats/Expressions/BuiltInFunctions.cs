using Mdp.Core;

namespace Mdp.Formats;

/// <summary>The functions of the PRISM language, and Storm's predicates that count.</summary>
internal static class BuiltInFunctions
{
    private static Operator[] Functions =>
        [Operator.Min, Operator.Max, Operator.Floor, Operator.Ceiling, Operator.Round, Operator.Power, Operator.Modulo, Operator.Logarithm];

    public static bool Has(string name) => Functions.Any(op => ExpressionPrinter.SymbolOf(op) == name);

    public static Expression Apply(string name, Expression[] arguments, SourcePlace? place)
    {
        if (RelationToOne(name) is { } relation)
        {
            var ones = arguments.Select(argument =>
                Typing.Make(Operator.Conditional, place, Typing.As(argument, Sort.Bool, $"an argument of '{name}'", place), One, Expression.Of(0)));
            return Typing.Make(relation, place, Typing.SumOf(ones), One);
        }

        if (!Has(name))
        {
            throw new InputException($"unknown function '{name}'{Spelling.Suggest(name, Functions.Select(ExpressionPrinter.SymbolOf))}", place);
        }

        var op = Functions.First(function => ExpressionPrinter.SymbolOf(function) == name);
        if (op is Operator.Min or Operator.Max && arguments.Length > 0)
        {
            return arguments.Length == 1
                ? Typing.Make(op, place, arguments[0], arguments[0])
                : arguments.Aggregate((a, b) => Typing.Make(op, place, a, b));
        }

        var wanted = op.IsRounding() ? 1 : 2;
        return arguments.Length == wanted
            ? Typing.Make(op, place, arguments)
            : throw new InputException($"'{name}' takes {Numbers.Count(wanted, "argument")}, but is given {arguments.Length}", place);
    }

    private static Expression One => Expression.Of(1);

    /// <summary>How the number of a predicate's true arguments compares with 1; null for any other name.</summary>
    private static Operator? RelationToOne(string name) => name switch
    {
        "atLeastOneOf" => Operator.AtLeast,
        "atMostOneOf" => Operator.AtMost,
        "exactlyOneOf" => Operator.Equal,
        _ => null,
    };
}
