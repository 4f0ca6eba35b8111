using System.Globalization;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>Joins the constants that a model leaves open with the values that the caller gives.</summary>
internal sealed class OpenConstants
{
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

    public bool IsGiven(string name) => given.ContainsKey(name);

    /// <summary>Defines a constant. <paramref name="fit"/> checks its value against what more the format says of its type.</summary>
    public void Declare(Scope scope, string name, Sort sort, Expression? value, SourcePlace place, Func<Expression, Expression>? fit = null)
    {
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
        var parts = text.Split('/')
            .Select(part => double.TryParse(part, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) ? number : double.NaN).ToArray();
        var real = parts.Length == 1 ? parts[0] : parts.Length == 2 ? parts[0] / parts[1] : double.NaN;
        return sort switch
        {
            Sort.Bool when bool.TryParse(text, out var truth) => Value.Of(truth),
            Sort.Int when double.IsInteger(real) && Math.Abs(real) < 1L << 53 => Value.Of((long)real),
            Sort.Real when double.IsFinite(real) => ExactValue(text, real),
            Sort.Array => throw new UnsupportedInputException($"an open constant that is an array, as '{name}' is, is not supported", place),
            _ => throw new InputException(
                $"the constant '{name}' needs {sort switch { Sort.Bool => "true or false", Sort.Int => "an integer", _ => "a number" }}, "
                + $"but is given '{text}'"
                    + (text.Contains(':', StringComparison.Ordinal) ? "; a range of values is not supported" : ""),
                place),
        };
    }

    /// <summary>The text of a double such as <c>1.0 / 3</c> stands for that fraction, and any other text for itself.</summary>
    private static Value ExactValue(string text, double rounded)
    {
        if (text.Split('/', StringSplitOptions.TrimEntries) is [var above, var below])
        {
            return Ratio.Parse(above) is { } a && Ratio.Parse(below) is { } b ? Value.Of(a / b) : Value.Of(rounded);
        }

        var isPrinted = Math.Abs(rounded) < 1e6 && text == rounded.ToString("R", CultureInfo.InvariantCulture);
        var divisor = isPrinted ? Enumerable.Range(1, 1000).FirstOrDefault(whole => Math.Round(rounded * whole) / whole == rounded) : 0;
        return divisor > 0 ? Value.Of(new Ratio((long)Math.Round(rounded * divisor), divisor)) : Value.OfDecimal(text.Trim(), rounded);
    }

    private InputException Missing(SourcePlace place)
    {
        var names = open.Where(name => !given.ContainsKey(name)).ToList();
        return new InputException(
            $"no value is given for the constant{(names.Count > 1 ? "s" : "")} {string.Join(", ", names)}; "
                + $"give {string.Join(",", names.Select(name => name + "=..."))}", place);
    }
}
