using Mdp.Core;

namespace Mdp.Formats;

/// <summary>The functions of the PRISM language.</summary>
internal static class BuiltInFunctions
{
    private static Operator[] All =>
        [Operator.Min, Operator.Max, Operator.Floor, Operator.Ceiling, Operator.Round, Operator.Power, Operator.Modulo, Operator.Logarithm];

    public static bool Has(string name) => All.Any(op => ExpressionPrinter.SymbolOf(op) == name);

    public static Expression Apply(string name, Expression[] arguments, SourcePlace? place)
    {
        var op = Has(name)
            ? All.First(op => ExpressionPrinter.SymbolOf(op) == name)
            : throw new InputException($"unknown function '{name}'{Spelling.Suggest(name, All.Select(ExpressionPrinter.SymbolOf))}", place);
        if (op is Operator.Min or Operator.Max && arguments.Length > 0)
        {
            return arguments.Length == 1
                ? Typing.Make(op, place, arguments[0], arguments[0])
                : arguments.Aggregate((a, b) => Typing.Make(op, place, a, b));
        }

        var wanted = op is Operator.Floor or Operator.Ceiling or Operator.Round ? 1 : 2;
        return arguments.Length == wanted
            ? Typing.Make(op, place, arguments)
            : throw new InputException($"'{name}' takes {wanted} argument{(wanted > 1 ? "s" : "")}, but is given {arguments.Length}", place);
    }
}
