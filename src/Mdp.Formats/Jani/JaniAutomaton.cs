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
    private readonly Expression startsHere;
    private readonly Dictionary<string, Expression> stormNames = [];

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

        var initial = json["initial-locations"].Items.Select(IndexOf).ToList();
        if (initial.Count == 0)
        {
            throw json["initial-locations"].Fault("an automaton needs an initial location");
        }

        if (locations.Count > 1)
        {
            var read = location = variables.Add(Variable.Enumeration($"{name}.location", locations.Keys), initial.Count == 1 ? initial[0] : null);
            global.Define(read.Name, json.Place, () => read);
        }

        startsHere = initial.Count == 1 ? Expression.Of(true) : Typing.Join(Operator.Or, Expression.Of(false), initial.Select(IsAt));
        stormNames[$"_loc_{name}"] = location ?? Expression.Of(0);
        foreach (var variable in json.List("variables"))
        {
            var own = variable["name"].Text;
            var read = variables.Declare(variable, scope, shared.Contains(own) || global.Has(own) ? $"{name}.{own}" : own);
            global.Define(read.Name, variable.Place, () => read);
            JaniBinder.DefineElements(read, global, variable.Place);
            foreach (var scalar in ArrayExpressions.Leaves(read))
            {
                stormNames[$"{name}_{own}{scalar.Name[read.Name.Length..]}"] = scalar;
            }
        }

        BindTransientValues();
    }

    public string Name { get; }

    /// <summary>Its location and its own variables, by the names that Storm gives them.</summary>
    public IReadOnlyDictionary<string, Expression> StormNames => stormNames;

    public Expression Restriction => Typing.Make(Operator.And, null, startsHere, JaniBinder.RestrictionOf(json, scope));

    /// <summary>Binds the edges. Call it once every automaton is made, as any of them may set a transient that a guard reads.</summary>
    public List<Rule> BindEdges(IReadOnlySet<string> actions) => [.. json["edges"].Items.Select((edge, i) => BindEdge(edge, i + 1, actions))];

    /// <summary>The rule that makes it input-enabled: it takes part in an action, and stays as it is, wherever none of its edges does.</summary>
    public Rule Listen(string action, List<Rule> rules, SourcePlace place)
    {
        var guards = rules.Where(rule => rule.Command.Label == action).Select(rule => rule.Guard);
        return new Rule(new ModuleCommand(Name, rules.Count + 1, $"[{action}] otherwise -> true") { Label = action }, place,
            Typing.Make(Operator.Not, place, Typing.Join(Operator.Or, Expression.Of(false), guards)), [new Outcome(Expression.Of(1.0), [])]);
    }

    /// <summary>Binds an edge. Without <paramref name="actions"/> it is one that Storm quotes, with the name of its automaton.</summary>
    public Rule BindEdge(JsonValue edge, int number, IReadOnlySet<string>? actions)
    {
        var source = IndexOf(
            edge.Only("location", "action", "guard", "destinations", "assignments", "rate", actions is null ? "automaton" : "location")["location"]);
        var action = actions is not null && edge.Find("action") is { } named ? JaniBinder.ActionOf(named, actions) : edge.Find("action")?.Text;
        var guard = edge.Find("guard") is { } wrapped ? JaniExpressions.Parse(wrapped.Only("exp")["exp"]) : Expression.Of(true);
        var (outcomes, texts) = (new List<Outcome>(), new List<string>());
        foreach (var destination in edge["destinations"].Items)
        {
            var weight = destination.Only("location", "probability", "assignments").Find("probability") is { } given
                ? JaniExpressions.Parse(given.Only("exp")["exp"])
                : null;
            // Storm writes the assignments that all destinations share on the edge.
            var written = edge.List("assignments").Concat(destination.List("assignments"))
                .Select(item => new JaniAssignments(item.Only("ref", "value", "index"), scope)).ToList();
            var assignments = written.SelectMany(item => item.Parts).Select(variables.Checked).ToList();
            if (assignments.Where(item => item.When is null).GroupBy(item => (item.Target, item.Order))
                .FirstOrDefault(group => group.Count() > 1) is { } twice)
            {
                throw destination.Fault($"one destination assigns to '{twice.Key.Target.Name}' twice");
            }

            var parts = written.ConvertAll(item => item.Text);
            if (IndexOf(destination["location"]) is var target && target != source)
            {
                assignments.Add(new Assignment(location!, Expression.Of(target), destination.Place));
                parts.Add($"goto {destination["location"].Text}");
            }

            outcomes.Add(
                new Outcome(scope.Bind(weight ?? Expression.Of(1.0), Sort.Real, "a probability").Substitute(variables.InState), assignments));
            texts.Add((weight is null ? "" : ExpressionPrinter.Print(weight) + ":") + (parts.Count == 0 ? "true" : string.Join(" & ", parts)));
        }

        var text = $"[{action}] {(location is null ? "" : $"at {edge["location"].Text}: ")}{ExpressionPrinter.Print(guard)} "
            + $"-> {string.Join(" + ", texts)}";
        var command = new ModuleCommand(Name, number, text) { Line = edge.Place.Line, LastLine = edge.LastLine, Label = action };
        var enabled = Typing.Make(Operator.And, edge.Place, IsAt(source), scope.Bind(guard, Sort.Bool, "a guard").Substitute(variables.InState));
        return outcomes.Count > 0
            ? new Rule(command, edge.Place, enabled, outcomes) { Rate = RateOf(edge) }
            : throw edge.Fault("an edge needs a destination");
    }

    private Expression? RateOf(JsonValue edge) => edge.Find("rate") is { } rate
        ? scope.Bind(JaniExpressions.Parse(rate.Only("exp")["exp"]), Sort.Real, "a rate").Substitute(variables.InState)
        : null;

    private void BindTransientValues()
    {
        var byTarget = new Dictionary<Expression, Assignment?[]>();
        foreach (var (index, place) in json["locations"].Items.Index())
        {
            foreach (var item in place.List("transient-values"))
            {
                foreach (var assignment in new JaniAssignments(item.Only("ref", "value"), scope).Parts)
                {
                    if (assignment.Target.Operator != Operator.Transient)
                    {
                        throw item.Fault("a location can only set a transient variable");
                    }

                    if (assignment.Value.Nodes().Concat(assignment.When?.Nodes() ?? []).Any(node => node.Operator == Operator.Transient))
                    {
                        throw item.Fault("the value that a location gives may not read a transient variable");
                    }

                    var values = byTarget.GetValueOrDefault(assignment.Target) ?? (byTarget[assignment.Target] = new Assignment?[locations.Count]);
                    values[index] = values[index] is null
                        ? variables.Checked(assignment)
                        : throw item.Fault($"one location sets '{assignment.Target.Name}' twice");
                }
            }
        }

        foreach (var (target, values) in byTarget)
        {
            variables.SetInLocations(target, location ?? Expression.Of(0), values);
        }
    }

    private Expression IsAt(int index) => location is null ? Expression.Of(true) : Typing.Make(Operator.Equal, null, location, Expression.Of(index));

    private int IndexOf(JsonValue name) =>
        locations.TryGetValue(name.Text, out var index)
            ? index
            : throw name.Fault($"unknown location '{name.Text}'{Spelling.Suggest(name.Text, locations.Keys)}");
}
