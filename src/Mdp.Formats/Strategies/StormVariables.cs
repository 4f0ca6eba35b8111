using System.Text.Json;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>
/// Reads a state as Storm writes it. Storm calls a location <c>_loc_A</c>, a local variable <c>A_x</c> and an element <c>a_at_2</c>.
/// It adds the transient variables, and leaves out those that never change.
/// </summary>
internal sealed class StormVariables
{
    private readonly ModelContents model;
    private readonly IReadOnlyList<Variable> variables;

    /// <summary>The place of each name among the variables; null for one that is no part of the state.</summary>
    private readonly Dictionary<string, int?> places = [];

    /// <summary>The value of each variable that never changes.</summary>
    private readonly int?[] fixedValues;

    public StormVariables(ModelContents model, IReadOnlyList<Variable> visible)
    {
        this.model = model;
        variables = visible;
        foreach (var (name, read) in model.Automata.SelectMany(automaton => automaton.StormNames))
        {
            places[StormNameOf(name)] = read.Operator == Operator.Variable ? read.Index : null;
        }

        foreach (var (index, variable) in visible.Index())
        {
            places[variable.Name] = places[StormNameOf(variable.Name)] = index;
        }

        var assigned = model.Rules.SelectMany(rule => rule.Assignments)
            .Where(item => item.Target.Operator == Operator.Variable && !item.Value.IsSameVariableAs(item.Target))
            .ToLookup(item => item.Target.Index, item => item.Value);
        var initial = model.InitialStates.First()[^visible.Count..];
        fixedValues = [.. visible.Select((variable, i) => variable.Min == variable.Max || KeepsInitialValue(i) ? initial[i] : (int?)null)];

        bool KeepsInitialValue(int i) => model.Network is not null && assigned[i].All(value => value.IsLiteral && value.Value.Whole == initial[i]);
    }

    public int[] ValuesOf(JsonValue state)
    {
        int?[] values = [.. fixedValues];
        foreach (var (name, value) in state.Members)
        {
            if (PlaceOf(name, state) is { } place)
            {
                values[place] = value.Kind == JsonValueKind.Number ? value.Integer : Convert.ToInt32(value.Boolean);
            }
        }

        return Array.IndexOf(values, null) is >= 0 and var missing
            ? throw StrategyTable.OfAnotherModel($"it gives no value for '{variables[missing].Name}'", state.Place)
            : Array.ConvertAll(values, value => value!.Value);
    }

    private static string StormNameOf(string name) =>
        name.Replace("[", "_at_", StringComparison.Ordinal).Replace("]", "", StringComparison.Ordinal);

    private int? PlaceOf(string name, JsonValue state)
    {
        if (places.TryGetValue(name, out var place))
        {
            return place;
        }

        // What else a JANI model's scope has under a name that Storm lists is a transient variable.
        return places[name] = model.Automata.Count > 0 && model.Scope.Has(name.Split("_at_")[0])
            ? null
            : throw StrategyTable.OfAnotherModel($"the model has no variable '{name}'", state.Place);
    }
}
