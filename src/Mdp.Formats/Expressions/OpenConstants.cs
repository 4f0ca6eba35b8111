using System.Globalization;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>Joins the constants that a model leaves open with the values that the caller gives.</summary>
internal sealed class OpenConstants
{
    private const int GreatestGuessedDenominator = 1000;
    private const double GreatestGuessedValue = 1e6;

    private readonly Dictionary<string, string> given = [];
    private readonly List<string> open = [];
    private readonly HashSet<string> defined = [];

    public OpenConstants(IEnumerable<Constant> constants)
    {
        Given = [.. constants];
        foreach (var constant in Given)
        {
            if (!given.TryAdd(constant.Name, constant.Value))
            {
                throw new InputException($"the constant '{constant.Name}' is given twice");
            }
        }
    }

    public IReadOnlyList<Constant> Given { get; }

    /// <summary>Constants whose value in the model gives way to the one that is given.</summary>
    public IReadOnlyList<string> Reopened { get; init; } = [];

    /// <summary>All that were declared.</summary>
    public IEnumerable<string> Names => open.Concat(defined);

    public bool IsGiven(string name) => given.ContainsKey(name);

    /// <summary>Defines a constant. <paramref name="fit"/> checks its value against what more the format says of its type.</summary>
    public void Declare(Scope scope, string name, Sort sort, Expression? value, SourcePlace place, Func<Expression, Expression>? fit = null)
    {
        value = Reopened.Contains(name) ? null : value;
        if (value is null)
        {
            open.Add(name);
        }
        else
        {
            defined.Add(name);
        }

        var supplied = value is null && given.TryGetValue(name, out var text) ? Parse(name, text, sort, place) : (Value?)null;
        scope.Define(name, place, () =>
        {
            var bound = supplied is { } known
                ? Expression.Literal(sort, known, place)
                : scope.BindConstant(value ?? throw Missing(place), sort, $"the constant '{name}'");
            bound = fit?.Invoke(bound) ?? bound;
            return sort == Sort.Array
                ? ArrayExpressions.Named(name, bound)
                : new Expression(Operator.Literal, place) { Name = name, Sort = sort, Value = Interpreter.Evaluate(bound, []) };
        });
    }

    /// <summary>Call once all are declared. A value that nothing takes is most likely a misspelt one.</summary>
    public void RejectUnknown(string file)
    {
        if (given.Keys.FirstOrDefault(name => !open.Contains(name)) is { } name)
        {
            throw new InputException(
                defined.Contains(name)
                    ? $"the constant '{name}' already has a value in the model"
                    : $"the model has no open constant '{name}'{Spelling.Suggest(name, open)}",
                new SourcePlace(file));
        }
    }

    private static Value Parse(string name, string text, Sort sort, SourcePlace place)
    {
        var number = Ratio.Parse(text) is { } exact && double.IsFinite(exact.ToDouble()) ? exact : null;
        return sort switch
        {
            Sort.Bool when bool.TryParse(text, out var truth) => Value.Of(truth),
            Sort.Int when number is { IsWhole: true, Bits: <= Ratio.DoubleBits } => Value.Of((long)number.Numerator),
            Sort.Real when number is not null => Value.Of(FractionPrintedAs(text, number.ToDouble()) ?? number),
            Sort.Array => throw new UnsupportedInputException($"an open constant that is an array, as '{name}' is, is not supported", place),
            _ => throw WrongValue(name, text, sort, place),
        };
    }

    /// <summary>A host's <c>1.0 / 3</c> arrives as the text of that double, and stands for the fraction. Null for any other text.</summary>
    private static Ratio? FractionPrintedAs(string text, double value)
    {
        if (Math.Abs(value) >= GreatestGuessedValue || text != value.ToString("R", CultureInfo.InvariantCulture))
        {
            return null;
        }

        return Enumerable.Range(1, GreatestGuessedDenominator)
            .Where(denominator => Math.Round(value * denominator) / denominator == value)
            .Select(denominator => new Ratio((long)Math.Round(value * denominator), denominator))
            .FirstOrDefault();
    }

    private static InputException WrongValue(string name, string text, Sort sort, SourcePlace place)
    {
        var wanted = sort switch { Sort.Bool => "true or false", Sort.Int => "an integer", _ => "a number" };
        var hint = text.Contains(':', StringComparison.Ordinal) ? "; a range of values is not supported" : "";
        return new InputException($"the constant '{name}' needs {wanted}, but is given '{text}'{hint}", place);
    }

    private InputException Missing(SourcePlace place)
    {
        var names = open.Where(name => !given.ContainsKey(name)).ToList();
        return new InputException(
            $"no value is given for the constant{(names.Count > 1 ? "s" : "")} {string.Join(", ", names)}; "
                + $"give {string.Join(",", names.Select(name => name + "=..."))}", place);
    }
}
