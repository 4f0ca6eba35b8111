using Mdp.Core;

namespace Mdp.Search;

internal enum Relation
{
    Equal,
    NotEqual,
    AtMost,
    Above,
}

/// <summary>A number that a site's guard can read, once for each copy of the site, and the comparisons that can be made of it.</summary>
/// <param name="readers">How each of the site's copies reads it.</param>
/// <param name="price">How much better a comparison of it must be to be preferred; see <see cref="ProbeSource"/>.</param>
internal abstract class Probe(FeatureReader[] readers, double price)
{
    public double Price => price;

    /// <summary>Whether moving a threshold on it makes sense.</summary>
    public virtual bool IsOrdered => false;

    public int Read(int copy, ReadOnlySpan<int> state, ChoiceKind kind) => readers[copy](state, kind);

    /// <summary>The comparisons worth trying, given its distinct levels, rising. Of two that say the same, the first reads better.</summary>
    public abstract IEnumerable<Comparison> Comparisons(int[] levels);

    /// <param name="relation">The comparison's relation.</param>
    /// <param name="level">The comparison's level.</param>
    /// <param name="holdsAtSite">Says whether a condition holds wherever the site is enabled.</param>
    public abstract string Spell(Relation relation, int level, Func<FeatureReader, bool> holdsAtSite);
}

/// <summary>One part of a prevention's condition.</summary>
internal sealed record Comparison(Probe Probe, Relation Relation, int Level)
{
    public bool HoldsAt(int level) => Relation switch
    {
        Relation.Equal => level == Level,
        Relation.NotEqual => level != Level,
        Relation.AtMost => level <= Level,
        _ => level > Level,
    };
}

/// <summary>A variable, or a number of a state in C#.</summary>
internal sealed class NumberProbe(Variable column, FeatureReader[] readers, double price, bool isCSharp) : Probe(readers, price)
{
    /// <summary>A variable with more values than this is taken for a quantity, and one with fewer for a set of cases.</summary>
    private const int MostCases = 4;

    private bool IsNamed => isCSharp && column.ValueNames is not null;

    public override bool IsOrdered => !column.IsBoolean && !IsNamed;

    public static bool IsSetOfCases(Variable variable) => variable.ValueNames is not null || (long)variable.Max - variable.Min < MostCases;

    public override IEnumerable<Comparison> Comparisons(int[] levels)
    {
        Relation[] relations = this switch
        {
            _ when column.IsBoolean => [Relation.Equal],
            { IsOrdered: false } => [Relation.Equal, Relation.NotEqual],
            _ when IsSetOfCases(column) => [Relation.Equal, Relation.NotEqual, Relation.AtMost, Relation.Above],
            _ => [Relation.AtMost, Relation.Above, Relation.Equal, Relation.NotEqual],
        };
        return relations.SelectMany(relation => levels.Select(level => new Comparison(this, relation, level)));
    }

    public override string Spell(Relation relation, int level, Func<FeatureReader, bool> holdsAtSite) => relation switch
    {
        _ when column.IsBoolean => (level == 0 ? "!" : "") + column.Name,
        _ when IsNamed => $"{column.Name} is {(relation == Relation.Equal ? "" : "not ")}{column.Format(level)}",
        Relation.Equal => Spaced(column.Name, "=", Numbers.Whole(level), isCSharp),
        Relation.NotEqual => Spaced(column.Name, "!=", Numbers.Whole(level), isCSharp),
        Relation.AtMost when isCSharp && level == column.Min => Spaced(column.Name, "=", Numbers.Whole(level), isCSharp),
        Relation.AtMost => Spaced(column.Name, "<=", Numbers.Whole(level), isCSharp),
        _ => Spaced(column.Name, ">", Numbers.Whole(level), isCSharp),
    };

    public static string Spaced(string left, string symbol, string right, bool isCSharp) =>
        isCSharp ? $"{left} {(symbol == "=" ? "==" : symbol)} {right}" : left + symbol + right;
}

/// <summary>Two variables. Its level is -1, 0 or 1 as the first is less, equal or greater.</summary>
internal sealed class PairProbe(Variable left, Variable right, FeatureReader[] readers, double price, bool isCSharp) : Probe(readers, price)
{
    public override IEnumerable<Comparison> Comparisons(int[] levels) =>
    [
        new(this, Relation.Equal, 0),
        new(this, Relation.NotEqual, 0),
        .. left.IsBoolean || left.ValueNames is not null
            ? []
            : (Comparison[])[new(this, Relation.AtMost, -1), new(this, Relation.Above, 0),
                new(this, Relation.AtMost, 0), new(this, Relation.Above, -1)],
    ];

    public override string Spell(Relation relation, int level, Func<FeatureReader, bool> holdsAtSite) => NumberProbe.Spaced(left.Name, relation switch
    {
        Relation.Equal => "=",
        Relation.NotEqual => "!=",
        Relation.AtMost => level < 0 ? "<" : "<=",
        _ => level < 0 ? ">=" : ">",
    }, right.Name, isCSharp);
}

/// <summary>A condition in the model's own words. Its level is 1 where it holds.</summary>
internal sealed class ConditionProbe(ConditionText text, FeatureReader[] readers) : Probe(readers, price: 1)
{
    public override IEnumerable<Comparison> Comparisons(int[] levels) => [new(this, Relation.Equal, 1), new(this, Relation.Equal, 0)];

    public override string Spell(Relation relation, int level, Func<FeatureReader, bool> holdsAtSite) =>
        level == 1 ? text.Text : text.Negated(text.IsDefined is null || holdsAtSite(text.IsDefined));
}
