using System.Text.RegularExpressions;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// Finds what the guard of a site can read: the model's variables, pairs of them, and its own conditions. The objective's memory is not there.
/// </summary>
internal sealed partial class ProbeSource(StateSpace space)
{
    private const int MostVariables = 80;
    private const int MostPairs = 150;
    private const int MostConditions = 40;

    /// <summary>The likeliest mend is about what the command works on. What its module never reads may be out of reach in the real system.</summary>
    private const double PriceOutsideCommand = 1.3;
    private const double PriceOutsideModule = 1.6;

    private readonly Vocabulary vocabulary = new(space.Model.Variables, space.Model);
    private readonly Dictionary<string, Feature?> compiled = [];
    private readonly bool isCSharp = space.Model is IRecordModel;
    private List<ConditionText>? conditions;

    /// <param name="site">The site.</param>
    /// <param name="states">The states in which it is enabled.</param>
    public List<Probe> For(Site site, IEnumerable<int> states)
    {
        var own = NamesIn(vocabulary.Source?.Commands.Where(command => command.Module == site.Copies[0]?.Module) ?? []);
        var variables = vocabulary.Visible.Select(feature => Locate(feature.Column, site, own)).OfType<Located>()
            .OrderBy(variable => variable.Price).Take(MostVariables).ToList();

        // A comparison with what the guard fixes is a threshold in disguise.
        var varying =
            variables.FindAll(variable => states.Select(state => space.Layout.Read(space.KeyOf(state), variable.Places[0])).Distinct().Skip(1).Any());
        return [.. variables.Select(Number), .. Derived(site, states), .. Pairs(varying), .. OwnConditions(site, own)];
    }

    [GeneratedRegex(@"(?<![\w.])[A-Za-z_][\w.]*")]
    private static partial Regex Name();

    private static HashSet<string> NamesIn(IEnumerable<ModuleCommand> commands) =>
        [.. commands.SelectMany(command => Name().Matches(command.Text)).Select(name => name.Value)];

    /// <summary>A name on the site's line, unless some copy takes it for something that is not such a variable.</summary>
    private Located? Locate(Variable variable, Site site, HashSet<string> own)
    {
        var places = site.Copies.Select(copy => vocabulary.IndexOf(copy?.Renaming?.Of(variable.Name) ?? variable.Name)).ToList();
        return variable.Min < variable.Max
            && places.TrueForAll(place => place is { } index && vocabulary.Variables[index].IsBoolean == variable.IsBoolean)
            ? new Located(variable, [.. places.Select(place => place!.Value)], PriceOf(variable.Name, site, own))
            : null;
    }

    private static double PriceOf(string name, Site site, HashSet<string> own)
    {
        if (own.Count == 0 || NamesIn(site.Commands.Take(1)).Contains(name))
        {
            return 1;
        }

        return own.Contains(name) ? PriceOutsideCommand : PriceOutsideModule;
    }

    /// <summary>A comparison is about the command if either side is.</summary>
    private static double PriceOf(Located a, Located b) => Math.Max(a.Price, b.Price) is PriceOutsideModule
        ? PriceOutsideModule
        : Math.Min(a.Price, b.Price);

    private Probe Number(Located variable) => new NumberProbe(
        variable.Variable, Array.ConvertAll(variable.Places, FeatureReader (place) => (state, _) => state[place]), variable.Price, isCSharp);

    private IEnumerable<Probe> Pairs(List<Located> variables) => variables
        .SelectMany((left, index) => variables.Skip(index + 1).Select(right => new { Left = left, Right = right }))
        .Where(pair => AreComparable(pair.Left.Variable, pair.Right.Variable))
        .OrderBy(pair => PriceOf(pair.Left, pair.Right)).ThenBy(pair => Math.Abs((long)pair.Left.Variable.Max - pair.Right.Variable.Max))
        .Take(MostPairs).Select(pair => pair.Left.Price < pair.Right.Price ? Pair(pair.Left, pair.Right) : Pair(pair.Right, pair.Left));

    private PairProbe Pair(Located left, Located right) => new(left.Variable, right.Variable,
        [.. left.Places.Zip(right.Places, FeatureReader (a, b) => (state, _) => state[a].CompareTo(state[b]))], PriceOf(left, right), isCSharp);

    private static bool AreComparable(Variable a, Variable b) => a.IsBoolean == b.IsBoolean && a.Min < b.Max && b.Min < a.Max
        && a.NamesBetween(int.MinValue, int.MaxValue).SequenceEqual(b.NamesBetween(int.MinValue, int.MaxValue));

    private IEnumerable<Probe> Derived(Site site, IEnumerable<int> states) =>
        (space.Model as IFeatureSource)?.Offer(states.Select(space.ValuesOf), [.. space.Kinds.Where(kind => site.CopiesIn(kind).Length > 0)]).Select(
            Probe (feature) => feature.IsCondition
                ? new ConditionProbe(new ConditionText(feature.Name, vocabulary), [feature.Read])
                : new NumberProbe(feature.Column, [feature.Read], price: 1, isCSharp)) ?? [];

    /// <summary>
    /// The comparisons in guards that say more than a threshold can: those with arithmetic, or with a constant that a copy renames.
    /// </summary>
    private IEnumerable<Probe> OwnConditions(Site site, HashSet<string> own)
    {
        conditions ??= [.. vocabulary.Source?.Conditions().Select(text => new ConditionText(text, vocabulary)).Where(text => text.IsComparison)
            ?? []];
        return conditions.Where(SaysMore).Take(MostConditions).Select(condition => Condition(condition, site)).OfType<Probe>();

        bool SaysMore(ConditionText condition)
        {
            var names = Name().Matches(condition.Text).Select(name => name.Value).Distinct().ToList();
            var variables = names.FindAll(name => vocabulary.IndexOf(name) is not null);
            return variables.TrueForAll(own.Contains) && ((variables.Count > 1 && condition.Text.AsSpan().ContainsAny("+-*("))
                || names.Except(variables).Any(name => site.Copies.Any(copy => copy?.Renaming is { } renaming && renaming.Of(name) != name)));
        }
    }

    private ConditionProbe? Condition(ConditionText condition, Site site)
    {
        var features = site.Copies.Select(copy => Compile(Name().Replace(condition.Text, name => copy?.Renaming?.Of(name.Value) ?? name.Value)))
            .ToList();
        return features.Contains(null) ? null : new ConditionProbe(condition, [.. features.Select(feature => feature!.Read)]);
    }

    private Feature? Compile(string text)
    {
        try
        {
            return compiled.TryGetValue(text, out var known) ? known : compiled[text] = vocabulary.Condition(text);
        }
        catch (InputException)
        {
            return compiled[text] = null;
        }
    }

    /// <summary>A variable, and where each copy finds what it calls by that name.</summary>
    private sealed record Located(Variable Variable, int[] Places, double Price);
}
