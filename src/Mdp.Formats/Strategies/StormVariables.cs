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
        (this.model, variables) = (model, visible);
        foreach (var (name, read) in model.Automata.SelectMany(automaton => automaton.StormNames))
        {
            places[Flat(name)] = read.Operator == Operator.Variable ? read.Index : null;
        }

        foreach (var (index, variable) in visible.Index())
        {
            places[variable.Name] = places[Flat(variable.Name)] = index;
        }

        var changing = model.Rules.SelectMany(rule => rule.Outcomes).SelectMany(outcome => outcome.Assignments)
            .Where(item => item.Target.Operator == Operator.Variable).ToLookup(item => item.Target.Index, item => item.Value);
        var initial = model.InitialStates.First();
        fixedValues = [.. visible.Select((variable, i) => IsFixed(variable, i) ? initial[initial.Length - visible.Count + i] : (int?)null)];

        bool IsFixed(Variable variable, int i) => variable.Min == variable.Max || (model.Network is not null && changing[i].All(value =>
            value.IsLiteral ? value.Value.Whole == initial[i] : value.Operator == Operator.Variable && value.Index == i));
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

        return [.. values.Select((value, i) => value ?? throw StrategyTable.Foreign($"it gives no value for '{variables[i].Name}'", state.Place))];
    }

    private static string Flat(string name) => name.Replace("[", "_at_", StringComparison.Ordinal).Replace("]", "", StringComparison.Ordinal);

    private int? PlaceOf(string name, JsonValue state)
    {
        if (places.TryGetValue(name, out var place))
        {
            return place;
        }

        // What else a JANI model's scope has under a name that Storm lists is a transient variable.
        return places[name] = model.Automata.Count > 0 && model.Scope.Has(name.Split("_at_")[0])
            ? null
            : throw StrategyTable.Foreign($"the model has no variable '{name}'", state.Place);
    }
}
