using System.Globalization;

namespace Mdp.Core.Hosts;

internal class EnumShape : ScalarShape
{
    private readonly Dictionary<Int128, int> hashes;

    public EnumShape(Type type)
        : base(type)
    {
        Values = Enum.GetNames(type).ToDictionary(name => name, name =>
            (Int128)Convert.ToDecimal(Enum.Parse(type, name), CultureInfo.InvariantCulture));
        Names = new(Values.DistinctBy(value => value.Value).ToDictionary(value => value.Value, value => Enum.Parse(type, value.Key).ToString()!));
        hashes = Names.ToDictionary(name => name.Key, name => HashOf(name.Value));
    }

    public Dictionary<string, Int128> Values { get; }

    /// <summary>One name for each value that has any.</summary>
    public SortedDictionary<Int128, string> Names { get; }

    public override string Spell(Int128 number) => Names.GetValueOrDefault(number) ?? base.Spell(number);

    public override int StableHash(ReadOnlySpan<int> cells) => hashes.TryGetValue(NumberOf(cells[0]), out var hash) ? hash : base.StableHash(cells);

    public override Variable? AsVariable(string name) =>
        Table is null && Names.Count > 0 ? Variable.Named(name, Names.ToDictionary(value => (int)value.Key, value => value.Value)) : null;
}

internal sealed class FlagsShape(Type type) : EnumShape(type)
{
    public override string Spell(Int128 number)
    {
        var names = new List<string>();
        var rest = number;
        foreach (var (flag, name) in Names.Reverse().Where(flag => flag.Key != 0 && (flag.Key & rest) == flag.Key))
        {
            names.Insert(0, name);
            rest &= ~flag;
        }

        return string.Join(" | ", rest != 0 || names.Count == 0 ? [.. names, base.Spell(rest)] : names);
    }

    public override Variable? AsVariable(string name) => null;
}
