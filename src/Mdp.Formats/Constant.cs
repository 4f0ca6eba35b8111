using System.Globalization;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>The value of one of a model's open constants. A pair such as <c>("n", 300)</c> converts to it.</summary>
/// <param name="Name">The constant's name.</param>
/// <param name="Value">Its value as text: <c>true</c>, <c>3</c>, <c>0.5</c> or <c>1/3</c>.</param>
public sealed record Constant(string Name, string Value)
{
    /// <summary>An integer constant.</summary>
    public static implicit operator Constant((string Name, int Value) pair) => new(pair.Name, Numbers.Whole(pair.Value));

    /// <summary>A real constant.</summary>
    public static implicit operator Constant((string Name, double Value) pair) =>
        new(pair.Name, pair.Value.ToString("R", CultureInfo.InvariantCulture));

    /// <summary>A Boolean constant.</summary>
    public static implicit operator Constant((string Name, bool Value) pair) => new(pair.Name, pair.Value ? "true" : "false");

    /// <summary>Reads a list such as <c>N = 3, p=0.5</c>.</summary>
    /// <exception cref="InputException">A part is not of the form <c>name=value</c>.</exception>
    public static IReadOnlyList<Constant> ParseList(string text)
    {
        var constants = new List<Constant>();
        foreach (var part in text.Replace('−', '-').Split([',', ';'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries))
        {
            if (part.Split('=', StringSplitOptions.TrimEntries) is [{ Length: > 0 } name, { Length: > 0 } value])
            {
                constants.Add(new Constant(name, value));
            }
            else if (constants is [.., var last] && char.IsAsciiDigit(part[0]) && char.IsAsciiDigit(last.Value[^1]))
            {
                throw new InputException($"'{last},{part}' has a decimal comma; write {last}.{part}");
            }
            else
            {
                throw new InputException($"'{part}' is not a constant's value; write name=value, with commas between several");
            }
        }

        return constants;
    }

    /// <summary>The constant as <c>name=value</c>.</summary>
    public override string ToString() => $"{Name}={Value}";
}
