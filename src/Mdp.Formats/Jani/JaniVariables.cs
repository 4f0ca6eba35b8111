using System.Text.Json;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>The variables of a JANI model. A transient one is no part of the state: it is replaced by its value wherever it is read.</summary>
internal sealed class JaniVariables
{
    private readonly List<Transient> transients = [];

    public List<Variable> State { get; } = [];

    public List<int?> Initial { get; } = [];

    /// <summary>Declares a variable in <paramref name="scope"/>. <paramref name="shown"/> is its name in the whole model.</summary>
    public Expression Declare(JsonValue json, Scope scope, string shown)
    {
        var (name, type, initial) = (json.Only("name", "type", "transient", "initial-value")["name"].Text, json["type"], json.Find("initial-value"));
        var sort = JaniExpressions.SortOf(type);
        Expression read;
        if (json.Find("transient")?.Boolean == true)
        {
            read = new Expression(Operator.Transient, json.Place) { Name = shown, Sort = sort, Index = transients.Count };
            var value = scope.BindConstant(JaniExpressions.Parse(json["initial-value"]), sort, $"the initial value of '{name}'");
            transients.Add(new Transient(value) { InState = value });
        }
        else
        {
            var (min, max) = sort == Sort.Real
                ? throw json.Refuse("a real variable that is not transient")
                : (Limit("lower-bound") ?? int.MinValue, Limit("upper-bound") ?? int.MaxValue);
            var variable = min > max || shown.Length == 0 ? throw json.Fault($"the name or the range of '{name}' is empty")
                : sort == Sort.Bool ? Variable.Boolean(shown) : new Variable(shown, min, max);
            read = Add(variable, initial is null ? null : InitialState.ValueOf(variable, JaniExpressions.Parse(initial), scope));
        }

        scope.Define(name, json.Place, () => read);
        return read;

        int? Limit(string key) => type.Kind == JsonValueKind.Object && type.Find(key) is { } limit
            ? scope.BindInteger(JaniExpressions.Parse(limit), $"the {key} of '{name}'")
            : null;
    }

    public Expression Add(Variable variable, int? initial)
    {
        State.Add(variable);
        Initial.Add(initial);
        return Expression.Read(variable, State.Count - 1);
    }

    /// <summary>Records the value that a location gives a transient variable.</summary>
    public void SetInLocation(Expression target, Expression isThere, Expression value, string module, JsonValue json)
    {
        var transient = target.Operator == Operator.Transient
            ? transients[target.Index]
            : throw json.Fault("a location can only set a transient variable");
        transient.InState = (transient.Module ??= module) != module ? throw json.Refuse($"setting '{target.Name}' in the locations of two automata")
            : value.Nodes().Any(node => node.Operator == Operator.Transient) ? throw json.Refuse("a transient value that reads a transient variable")
            : Typing.Make(Operator.Conditional, json.Place, isThere, value, transient.InState);
    }

    public Expression? InState(Expression leaf) => leaf.Operator == Operator.Transient ? transients[leaf.Index].InState : null;

    public Expression? Unassigned(Expression leaf) => leaf.Operator == Operator.Transient ? transients[leaf.Index].Default : null;

    private sealed record Transient(Expression Default)
    {
        public required Expression InState { get; set; }

        public string? Module { get; set; }
    }
}
