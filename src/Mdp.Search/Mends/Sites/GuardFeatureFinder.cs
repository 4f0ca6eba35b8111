using System.Text.RegularExpressions;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// Finds what the guard of a site can read: the model's variables, pairs of them, its formulas and its own conditions, but no memory.
/// </summary>
internal sealed partial class GuardFeatureFinder(StateSpace space)
{
    private const int MostVariables = 80;
    private const int MostPairs = 150;
    private const int MostConditions = 40;

    /// <summary>The likeliest mend is about what the command works on. What its module never reads may be out of reach in the real system.</summary>
    public const double NoPenalty = 1;
    private const double PenaltyOutsideCommand = 1.3;
    public const double PenaltyOutsideModule = 1.6;

    private readonly Vocabulary vocabulary = new(space.Model.Variables, space.Model);
    private readonly IReadOnlyDictionary<string, IReadOnlyList<string>> formulas =
        (space.Model as IEditableSource)?.Formulas ?? new Dictionary<string, IReadOnlyList<string>>();

    /// <summary>The conditions in the model's source that are one comparison, and so can stand in a conjunction as they are.</summary>
    private List<string> SourceComparisons =>
        field ??= [.. vocabulary.Source?.Conditions().Where(text => PrismText.OppositeOf(text) is not null) ?? []];

    /// <param name="site">The site.</param>
    /// <param name="states">The states in which it is enabled.</param>
    public List<GuardFeature> For(Site site, IReadOnlyList<int> states)
    {
        var moduleNames = NamesIn(vocabulary.Source?.Commands.Where(command => command.Module == site.Copies[0]?.Module) ?? []);
        moduleNames.UnionWith([.. moduleNames.SelectMany(name => formulas.GetValueOrDefault(name, []))]);
        var variables = vocabulary.Visible.Select(feature => Locate(feature.Column, site, moduleNames)).OfType<Located>()
            .OrderBy(variable => variable.Penalty).Take(MostVariables).ToList();
        var offer = vocabulary.Host?.Offer(states.Select(space.ValuesOf), [.. space.Kinds.Where(kind => site.CopiesIn(kind).Length > 0)]);
        return
        [
            .. variables.Select(ValueOf),
            .. offer?.Features.Select(feature => new GuardFeature(feature, [feature.Read], NoPenalty)) ?? [],

            .. formulas.Take(MostConditions)
                .Select(formula =>
                    TryRead(formula.Key, site, formula.Value.Select(name => PenaltyOf(name, site, moduleNames)).Append(NoPenalty).Max()))
                .OfType<GuardFeature>(),

            // A comparison with a variable that the guard fixes is a threshold in disguise.
            .. Orders(variables.FindAll(variable => Varies(variable, states)), offer),
            .. SourceComparisons.Where(text => SaysMoreThanThreshold(text, site, moduleNames)).Take(MostConditions)
                .Select(text => TryRead(text, site, NoPenalty)).OfType<GuardFeature>(),
        ];
    }

    [GeneratedRegex(@"(?<![\w.])[A-Za-z_][\w.]*")]
    private static partial Regex Name();

    private static HashSet<string> NamesIn(IEnumerable<ModuleCommand> commands) =>
        [.. commands.SelectMany(command => Name().Matches(command.Text)).Select(name => name.Value)];

    private static string NameIn(ModuleCommand? copy, string name) => copy?.Renaming?.Of(name) ?? name;

    private static double PenaltyOf(string name, Site site, HashSet<string> moduleNames)
    {
        if (moduleNames.Count == 0 || NamesIn(site.Commands.Take(1)).Contains(name))
        {
            return NoPenalty;
        }

        return moduleNames.Contains(name) ? PenaltyOutsideCommand : PenaltyOutsideModule;
    }

    /// <summary>A comparison is about the command if either side is, but it is out of reach if either side is.</summary>
    private static double PenaltyOf(Located a, Located b) =>
        Math.Max(a.Penalty, b.Penalty) is PenaltyOutsideModule ? PenaltyOutsideModule : Math.Min(a.Penalty, b.Penalty);

    private static GuardFeature InEachCopy(Feature[] features, double penalty) =>
        new(features[0], Array.ConvertAll(features, feature => feature.Read), penalty);

    private static GuardFeature ValueOf(Located variable) =>
        InEachCopy(Array.ConvertAll(variable.Places, place => Feature.Of(variable.Variable, place)), variable.Penalty);

    private static GuardFeature OrderOf(Located left, Located right) => InEachCopy(
        [.. left.Places.Zip(right.Places, (a, b) => Feature.OrderOf(new Operands(left.Variable, a, right.Variable, b)))], PenaltyOf(left, right));

    private static IEnumerable<GuardFeature> Orders(List<Located> variables, FeatureOffer? offer)
    {
        var orders =
            from first in variables
            from second in variables.Skip(variables.IndexOf(first) + 1)
            where HaveOneType(first.Variable, second.Variable) && offer?.AreComparable(first.Variable, second.Variable) != false
            orderby PenaltyOf(first, second), Math.Abs((long)first.Variable.Max - second.Variable.Max)
            select first.Penalty < second.Penalty ? OrderOf(first, second) : OrderOf(second, first);
        return orders.Take(MostPairs);
    }

    private static bool HaveOneType(Variable a, Variable b) =>
        a.Overlaps(b) && a.NamesBetween(int.MinValue, int.MaxValue).SequenceEqual(b.NamesBetween(int.MinValue, int.MaxValue));

    /// <summary>A name on the site's line, unless some copy takes it for something that is not such a variable.</summary>
    private Located? Locate(Variable variable, Site site, HashSet<string> moduleNames)
    {
        var places = site.Copies.Select(copy => vocabulary.IndexOf(NameIn(copy, variable.Name))).ToList();
        var isInEachCopy = places.TrueForAll(place => place is { } index && vocabulary.Variables[index].IsBoolean == variable.IsBoolean);
        return variable.Min < variable.Max && isInEachCopy
            ? new Located(variable, [.. places.Select(place => place!.Value)], PenaltyOf(variable.Name, site, moduleNames))
            : null;
    }

    private bool Varies(Located variable, IEnumerable<int> states) =>
        states.Select(state => space.Layout.Read(space.KeyOf(state), variable.Places[0])).Distinct().Skip(1).Any();

    /// <summary>Whether a comparison of the module's own variables has arithmetic, or a constant that a copy renames.</summary>
    private bool SaysMoreThanThreshold(string comparison, Site site, HashSet<string> moduleNames)
    {
        var names = Name().Matches(comparison).Select(name => name.Value).Distinct().ToList();
        var variables = names.FindAll(name => vocabulary.IndexOf(name) is not null);
        var hasArithmetic = variables.Count > 1 && comparison.AsSpan().ContainsAny("+-*(");
        var hasRenamedConstant = names.Except(variables).Any(name => site.Copies.Any(copy => NameIn(copy, name) != name));
        return variables.TrueForAll(moduleNames.Contains) && (hasArithmetic || hasRenamedConstant);
    }

    /// <summary>Null where a renaming makes nonsense of the text.</summary>
    private GuardFeature? TryRead(string text, Site site, double penalty)
    {
        try
        {
            return GuardFeature.Read(text, site, space.Model, penalty);
        }
        catch (InputException)
        {
            return null;
        }
    }

    /// <summary>A variable, and where each copy finds what it calls by that name.</summary>
    private sealed record Located(Variable Variable, int[] Places, double Penalty);
}
