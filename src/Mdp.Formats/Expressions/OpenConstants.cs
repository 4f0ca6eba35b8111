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

    public void Declare(Scope scope, string name, Sort sort, Expression? value, SourcePlace place)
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
        scope.Define(name, place, () => new Expression(Operator.Literal, place)
        {
            Name = name,
            Sort = sort,
            Value = supplied ?? (value is null ? throw Missing(place) : scope.BindConstant(value, sort, $"the constant '{name}'").Value),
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
            Sort.Real when double.IsFinite(real) => Value.Of(real),
            _ => throw new InputException(
                $"the constant '{name}' needs {(sort == Sort.Bool ? "true or false" : sort == Sort.Int ? "an integer" : "a number")}, but is given '{text}'"
                    + (text.Contains(':', StringComparison.Ordinal) ? "; a range of values is not supported" : ""),
                place),
        };
    }

    private InputException Missing(SourcePlace place)
    {
        var names = open.Where(name => !given.ContainsKey(name)).ToList();
        return new InputException(
            $"no value is given for the constant{(names.Count > 1 ? "s" : "")} {string.Join(", ", names)}; give {string.Join(",", names.Select(name => name + "=..."))}", place);
    }
}
