using Mdp.Core;

namespace Mdp.Formats;

/// <summary>One instance of an automaton in the system, as a module.</summary>
internal sealed class JaniAutomaton
{
    private readonly JsonValue json;
    private readonly JaniVariables variables;
    private readonly Scope scope;
    private readonly Dictionary<string, int> locations = [];

    /// <summary>Reads the location; null if there is only one.</summary>
    private readonly Expression? location;
    private readonly Expression isInInitialLocation;
    private readonly Dictionary<string, Expression> stormNames = [];

    /// <param name="json">The automaton.</param>
    /// <param name="name">The name of this instance.</param>
    /// <param name="global">The model's scope. It learns the instance's variables, for properties and trees.</param>
    /// <param name="variables">The model's variables.</param>
    /// <param name="sharedNames">The names that several automata use, and that so need the instance's name in front.</param>
    public JaniAutomaton(JsonValue json, string name, Scope global, JaniVariables variables, IReadOnlySet<string> sharedNames)
    {
        this.json = json.Only("name", "variables", "restrict-initial", "locations", "initial-locations", "edges", "functions");
        this.variables = variables;
        Name = name;
        scope = new Scope(global);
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

        isInInitialLocation = initial.Count == 1 ? Expression.Of(true) : Typing.AnyOf(initial.Select(IsAt));
        stormNames[$"_loc_{name}"] = location ?? Expression.Of(0);
        foreach (var variable in json.List("variables"))
        {
            var own = variable["name"].Text;
            var read = variables.Declare(variable, scope, sharedNames.Contains(own) || global.Has(own) ? $"{name}.{own}" : own);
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

    public Expression Restriction => Typing.Make(Operator.And, null, isInInitialLocation, JaniBinder.RestrictionOf(json, scope));

    /// <summary>Binds the edges. Call it once every automaton is made, as any of them may set a transient that a guard reads.</summary>
    public List<Rule> BindEdges(IReadOnlySet<string> actions) => [.. json["edges"].Items.Select((edge, i) =>
    {
        edge.Only("location", "action", "guard", "destinations", "assignments", "rate");
        return BindEdge(edge, i + 1, edge.Find("action") is { } action ? JaniBinder.ActionOf(action, actions) : null);
    })];

    /// <summary>Binds an edge as a scheduler of Storm quotes it.</summary>
    public Rule BindQuotedEdge(JsonValue edge) =>
        BindEdge(edge.Only("location", "action", "guard", "destinations", "assignments", "rate", "automaton"), 0, edge.Find("action")?.Text);

    /// <summary>The rule that makes it input-enabled: it takes part in an action, and stays as it is, wherever none of its edges does.</summary>
    public Rule InputEnabled(string action, List<Rule> rules, SourcePlace place)
    {
        var guards = rules.Where(rule => rule.Command.Label == action).Select(rule => rule.Guard);
        return new Rule(new ModuleCommand(Name, rules.Count + 1, $"[{action}] otherwise -> true") { Label = action }, place,
            Typing.Make(Operator.Not, place, Typing.AnyOf(guards)), [new Outcome(Expression.Of(1.0), [])]);
    }

    private Rule BindEdge(JsonValue edge, int number, string? action)
    {
        var source = IndexOf(edge["location"]);
        var guard = JaniExpressions.Unwrap(edge.Find("guard")) ?? Expression.Of(true);
        var destinations = edge["destinations"].Items.Select(destination => BindDestination(edge, destination, source)).ToList();
        if (destinations.Count == 0)
        {
            throw edge.Fault("an edge needs a destination");
        }

        var where = location is null ? "" : $"at {edge["location"].Text}: ";
        var updates = string.Join(" + ", destinations.Select(destination => destination.Text));
        var text = $"[{action}] {where}{ExpressionPrinter.Print(guard)} -> {updates}";
        var command = new ModuleCommand(Name, number, text) { Line = edge.Place.Line, LastLine = edge.LastLine, Label = action };
        var enabled = Typing.Make(Operator.And, edge.Place, IsAt(source), BindInState(guard, Sort.Bool, "a guard"));
        return new Rule(command, edge.Place, enabled, destinations.ConvertAll(destination => destination.Outcome))
        {
            Rate = JaniExpressions.Unwrap(edge.Find("rate")) is { } rate ? BindInState(rate, Sort.Real, "a rate") : null,
        };
    }

    private Destination BindDestination(JsonValue edge, JsonValue destination, int source)
    {
        var weight = JaniExpressions.Unwrap(destination.Only("location", "probability", "assignments").Find("probability"));

        // Storm writes the assignments that all destinations share on the edge.
        var written = edge.List("assignments").Concat(destination.List("assignments"))
            .Select(item => new JaniAssignments(item.Only("ref", "value", "index"), scope)).ToList();
        var assignments = written.SelectMany(item => item.Parts).Select(variables.Checked).ToList();
        var simultaneous = assignments.Where(item => item.When is null).GroupBy(item => (item.Target, item.Order));
        if (simultaneous.FirstOrDefault(group => group.Count() > 1) is { } twice)
        {
            throw destination.Fault($"one destination assigns to '{twice.Key.Target.Name}' twice");
        }

        var texts = written.ConvertAll(item => item.Text);
        var target = IndexOf(destination["location"]);
        if (target != source)
        {
            assignments.Add(new Assignment(location!, Expression.Of(target), destination.Place));
            texts.Add($"goto {destination["location"].Text}");
        }

        var outcome = new Outcome(BindInState(weight ?? Expression.Of(1.0), Sort.Real, "a probability"), assignments);
        var update = texts.Count == 0 ? "true" : string.Join(" & ", texts);
        return new Destination(outcome, weight is null ? update : $"{ExpressionPrinter.Print(weight)}:{update}");
    }

    private Expression BindInState(Expression syntax, Sort sort, string role) => scope.Bind(syntax, sort, role).Substitute(variables.InState);

    private void BindTransientValues()
    {
        var byTarget = new Dictionary<Expression, Assignment?[]>();
        foreach (var (index, own) in json["locations"].Items.Index())
        {
            foreach (var item in own.List("transient-values"))
            {
                foreach (var assignment in TransientValuesOf(item))
                {
                    var values = byTarget.GetValueOrDefault(assignment.Target) ?? (byTarget[assignment.Target] = new Assignment?[locations.Count]);
                    values[index] = values[index] is null ? assignment : throw item.Fault($"one location sets '{assignment.Target.Name}' twice");
                }
            }
        }

        foreach (var (target, values) in byTarget)
        {
            variables.SetInLocations(target, location ?? Expression.Of(0), values);
        }
    }

    private IEnumerable<Assignment> TransientValuesOf(JsonValue item)
    {
        foreach (var assignment in new JaniAssignments(item.Only("ref", "value"), scope).Parts)
        {
            if (assignment.Target.Operator != Operator.Transient)
            {
                throw item.Fault("a location can only set a transient variable");
            }

            if (assignment.Value.Contains(Operator.Transient) || assignment.When?.Contains(Operator.Transient) == true)
            {
                throw item.Fault("the value that a location gives may not read a transient variable");
            }

            yield return variables.Checked(assignment);
        }
    }

    private Expression IsAt(int index) => location is null ? Expression.Of(true) : Typing.Make(Operator.Equal, null, location, Expression.Of(index));

    private int IndexOf(JsonValue name) =>
        locations.TryGetValue(name.Text, out var index)
            ? index
            : throw name.Fault($"unknown location '{name.Text}'{Spelling.Suggest(name.Text, locations.Keys)}");

    /// <summary>An outcome, and how the PRISM language would write it.</summary>
    private sealed record Destination(Outcome Outcome, string Text);
}
