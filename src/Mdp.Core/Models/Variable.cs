using System.Globalization;

namespace Mdp.Core;

/// <summary>A state variable: a name and a range of integers. Immutable.</summary>
public sealed class Variable
{
    /// <summary>An integer from <paramref name="min"/> to <paramref name="max"/>, both included. A narrow range saves memory.</summary>
    public Variable(string name, int min = int.MinValue, int max = int.MaxValue)
    {
        ArgumentException.ThrowIfNullOrEmpty(name);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(min, max);
        Name = name;
        Min = min;
        Max = max;
    }

    /// <summary>The name that trees use.</summary>
    public string Name { get; }

    /// <summary>The least value.</summary>
    public int Min { get; }

    /// <summary>The greatest value.</summary>
    public int Max { get; }

    internal bool IsBoolean { get; private init; }

    internal IReadOnlyDictionary<int, string>? ValueNames { get; private init; }

    /// <summary>
    /// A hidden variable tells states apart, but no tree tests it as it stands. Views show it only if it has a <see cref="Meaning"/>.
    /// </summary>
    internal bool IsHidden { get; init; }

    internal IValueMeaning? Meaning { get; private init; }

    /// <summary>Whether it is a member of the host's type, so that its tests read as C# does, and an enum's members go by name.</summary>
    internal bool IsCSharp { get; private init; }

    /// <summary>Whether a value means the same in every process, and is not the number of something stored.</summary>
    internal bool IsNumber => Meaning?.IsNumber ?? true;

    internal bool IsShown => !IsHidden || Meaning is not null;

    /// <summary>A Boolean, stored as 0 or 1.</summary>
    public static Variable Boolean(string name) => new(name, 0, 1) { IsBoolean = true };

    /// <summary>A variable whose values 0, 1, 2 and so on are printed by name.</summary>
    public static Variable Enumeration(string name, params IEnumerable<string> valueNames) =>
        Named(name, valueNames.Index().ToDictionary(value => value.Index, value => value.Item));

    /// <summary>A value as a person reads it.</summary>
    public string Format(int value) => this switch
    {
        { Meaning: { } meaning } => meaning.Format(value),
        { IsBoolean: true } => value != 0 ? "true" : "false",
        _ => ValueNames?.GetValueOrDefault(value) ?? value.ToString(CultureInfo.InvariantCulture),
    };

    /// <inheritdoc/>
    public override string ToString() => Name;

    internal static Variable Named(string name, IReadOnlyDictionary<int, string> valueNames) => valueNames.Count > 0
        ? new(name, valueNames.Keys.Min(), valueNames.Keys.Max()) { ValueNames = valueNames }
        : throw new ArgumentException($"The enumeration '{name}' has no values.", nameof(valueNames));

    internal Variable InCSharp() => new(Name, Min, Max) { IsBoolean = IsBoolean, ValueNames = ValueNames, IsCSharp = true };

    /// <summary>The same variable, where only the values from <paramref name="min"/> to <paramref name="max"/> occur.</summary>
    internal Variable Narrowed(int min, int max) => new(Name, min, max) { IsCSharp = IsCSharp };

    /// <summary>Whether both are Booleans or both numbers, and either may be the greater.</summary>
    internal bool Overlaps(Variable other) => IsBoolean == other.IsBoolean && Min < other.Max && other.Min < Max;

    /// <summary>The names of the values from <paramref name="low"/> to <paramref name="high"/>, in their order.</summary>
    internal string[] NamesBetween(long low, long high) =>
        [.. ValueNames?.Where(value => value.Key >= low && value.Key <= high).OrderBy(value => value.Key).Select(value => value.Value) ?? []];

    internal static Variable Untested(Variable variable, IValueMeaning meaning) =>
        new(variable.Name, variable.Min, variable.Max) { IsHidden = true, Meaning = meaning };

    /// <summary>A change of value, as <c>x=2</c>. Of a collection, only the parts that change.</summary>
    internal IEnumerable<string> Changes(int before, int after) =>
        Meaning is null || before == after ? [$"{Name}={Format(after)}"] : Meaning.Changes(Name, before, after);

    /// <summary>What differs between two states, as <c>x=2, done=true</c>; empty if nothing does that <see cref="Describe"/> shows.</summary>
    internal static string Changes(IReadOnlyList<Variable> variables, int[] before, int[] after) => string.Join(", ",
        ShownPlaces(variables).Where(i => before[i] != after[i]).SelectMany(i => variables[i].Changes(before[i], after[i])));

    /// <summary>A state as <c>(x=1, done=false)</c>. A hidden variable shows only where there is no other.</summary>
    internal static string Describe(IReadOnlyList<Variable> variables, ReadOnlySpan<int> state)
    {
        var values = state.ToArray();
        var parts = ShownPlaces(variables).Where(i => i < values.Length).Select(i => $"{variables[i].Name}={variables[i].Format(values[i])}");
        return $"({string.Join(", ", parts)})";
    }

    private static IEnumerable<int> ShownPlaces(IReadOnlyList<Variable> variables)
    {
        var showsAll = !variables.Any(variable => variable.IsShown);
        return Enumerable.Range(0, variables.Count).Where(i => showsAll || variables[i].IsShown);
    }
}
