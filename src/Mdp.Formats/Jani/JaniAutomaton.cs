using Mdp.Core;

namespace Mdp.Formats;

/// <summary>One instance of an automaton in the system, as a module.</summary>
internal sealed class JaniAutomaton
{
    private readonly JsonValue json;
    private readonly JaniVariables variables;
    private readonly Scope scope;
    private readonly Dictionary<string, int> locations = [];
    private readonly Expression? location;

    /// <param name="json">The automaton.</param>
    /// <param name="name">The name of this instance.</param>
    /// <param name="global">The model's scope. It learns the instance's variables, for properties and trees.</param>
    /// <param name="variables">The model's variables.</param>
    /// <param name="shared">The names that several automata use, and that so need the instance's name in front.</param>
    public JaniAutomaton(JsonValue json, string name, Scope global, JaniVariables variables, IReadOnlySet<string> shared)
    {
        this.json = json.Only("name", "variables", "restrict-initial", "locations", "initial-locations", "edges", "functions");
        (Name, this.variables, scope) = (name, variables, new Scope(global));
        JaniBinder.DeclareFunctions(json, scope);
        foreach (var place in json["locations"].Items)
        {
            if (!locations.TryAdd(place.Only("name", "transient-values")["name"].Text, locations.Count))
            {
                throw place.Fault($"the location '{place["name"].Text}' is defined twice");
            }
        }

        var initial = json["initial-locations"].Items.ToList() is [var only]
            ? IndexOf(only)
            : throw json["initial-locations"].Refuse("an automaton without exactly one initial location");
        if (locations.Count > 1)
        {
            var read = location = variables.Add(Variable.Enumeration($"{name}.location", locations.Keys), initial);
            global.Define(read.Name, json.Place, () => read);
        }

        foreach (var variable in json.List("variables"))
        {
            var own = variable["name"].Text;
            var read = variables.Declare(variable, scope, shared.Contains(own) || global.Has(own) ? $"{name}.{own}" : own);
            global.Define(read.Name, variable.Place, () => read);
        }

        foreach (var (index, place) in json["locations"].Items.Index())
        {
            foreach (var (item, assignment) in place.List("transient-values").Select(item => (item, BindAssignment(item.Only("ref", "value")))))
            {
                variables.SetInLocation(assignment.Target, IsAt(index), assignment.Value, name, item);
            }
        }
    }

    public string Name { get; }

    public Expression Restriction => JaniBinder.RestrictionOf(json, scope);

    /// <summary>Binds the edges. Call it once every automaton is made, as any of them may set a transient that a guard reads.</summary>
    public List<Rule> BindEdges(IReadOnlySet<string> actions) => [.. json["edges"].Items.Select((edge, i) => BindEdge(edge, i + 1, actions))];

    private Rule BindEdge(JsonValue edge, int number, IReadOnlySet<string> actions)
    {
        var source = IndexOf(edge.Only("location", "action", "guard", "destinations")["location"]);
        var action = edge.Find("action") is { } named ? JaniBinder.ActionOf(named, actions) : null;
        var guard = edge.Find("guard") is { } wrapped ? JaniExpressions.Parse(wrapped.Only("exp")["exp"]) : Expression.Of(true);
        var (outcomes, texts) = (new List<Outcome>(), new List<string>());
        foreach (var destination in edge["destinations"].Items)
        {
            var weight = destination.Only("location", "probability", "assignments").Find("probability") is { } given
                ? JaniExpressions.Parse(given.Only("exp")["exp"])
                : null;
            var assignments = destination.List("assignments").Select(item => BindAssignment(item.Only("ref", "value", "index"))).ToList();
            if (assignments.GroupBy(item => (item.Target, item.Order)).FirstOrDefault(group => group.Count() > 1) is { } twice)
            {
                throw destination.Fault($"one destination assigns to '{twice.Key.Target.Name}' twice");
            }

            var parts = assignments.ConvertAll(item => $"({item.Target.Name}'={ExpressionPrinter.Print(item.Value)})");
            if (IndexOf(destination["location"]) is var target && target != source)
            {
                assignments.Add(new Assignment(location!, Expression.Of(target), destination.Place));
                parts.Add($"goto {destination["location"].Text}");
            }

            outcomes.Add(
                new Outcome(scope.Bind(weight ?? Expression.Of(1.0), Sort.Real, "a probability").Substitute(variables.InState), assignments));
            texts.Add((weight is null ? "" : ExpressionPrinter.Print(weight) + ":") + (parts.Count == 0 ? "true" : string.Join(" & ", parts)));
        }

        var text = $"[{action}] {(location is null ? "" : $"at {edge["location"].Text}: ")}{ExpressionPrinter.Print(guard)} -> {string.Join(" + ", texts)}";
        var command = new ModuleCommand(Name, number, text) { Line = edge.Place.Line, LastLine = edge.LastLine, Label = action };
        var enabled = Typing.Make(Operator.And, edge.Place, IsAt(source), scope.Bind(guard, Sort.Bool, "a guard").Substitute(variables.InState));
        return outcomes.Count > 0 ? new Rule(command, edge.Place, enabled, outcomes) : throw edge.Fault("an edge needs a destination");
    }

    private Assignment BindAssignment(JsonValue item)
    {
        var name = item["ref"].Kind == System.Text.Json.JsonValueKind.String
            ? item["ref"].Text
            : throw item["ref"].Refuse("an assignment to anything but a variable");
        var target = scope.Resolve(name, item["ref"].Place);
        return target.Operator is Operator.Variable or Operator.Transient
            ? new Assignment(target, scope.Bind(JaniExpressions.Parse(item["value"]), target.Sort, $"the new value of '{name}'"),
                item.Place, item.Find("index")?.Integer ?? 0)
            : throw item.Fault($"'{name}' is not a variable, so it cannot be assigned");
    }

    private Expression IsAt(int index) => location is null ? Expression.Of(true) : Typing.Make(Operator.Equal, null, location, Expression.Of(index));

    private int IndexOf(JsonValue name) =>
        locations.TryGetValue(name.Text, out var index)
            ? index
            : throw name.Fault($"unknown location '{name.Text}'{Spelling.Suggest(name.Text, locations.Keys)}");
}
