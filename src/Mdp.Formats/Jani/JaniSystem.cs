using System.Text.Json;

namespace Mdp.Formats;

/// <summary>The composition of a JANI model: the instances of its automata, their rules, and how those synchronise.</summary>
internal sealed class JaniSystem
{
    private readonly JsonValue json;
    private readonly HashSet<string> actions;
    private readonly List<List<Rule>> rulesByAutomaton;

    public JaniSystem(JsonValue root, Scope scope, JaniVariables variables)
    {
        json = root["system"].Only("elements", "syncs");
        Automata = Instantiate([.. root["automata"].Items], scope, variables);
        actions = [.. root.List("actions").Select(action => action["name"].Text)];
        rulesByAutomaton = JaniCopies.Mark([.. Automata.Zip(json["elements"].Items, RulesOf)]);
        Rules = [.. rulesByAutomaton.SelectMany(rules => rules)];
    }

    public IReadOnlyList<JaniAutomaton> Automata { get; }

    public IReadOnlyList<Rule> Rules { get; }

    /// <summary>An automaton takes its silent edges alone, and the others as the vectors say.</summary>
    public List<Synchronisation> Synchronise()
    {
        var byAction = rulesByAutomaton.ConvertAll(rules => rules.ToLookup(rule => rule.Command.Label));
        var silent = byAction.Select(rules => new Synchronisation(null, [[.. rules[null]]]));
        var labelled = json.Find("syncs")?.Items.Select(vector => Synchronise(vector, byAction)) ?? WithoutVectors(byAction);
        return [.. silent.Concat(labelled).Where(sync => sync.Participants.All(rules => rules.Count > 0))];
    }

    /// <summary>A second instance of an automaton A is called A_2, unless that name is taken.</summary>
    private static string InstanceName(string automaton, List<JaniAutomaton> earlier, List<JsonValue> defined)
    {
        if (!earlier.Exists(instance => instance.Name == automaton))
        {
            return automaton;
        }

        var taken = earlier.Select(instance => instance.Name).Concat(defined.Select(other => other["name"].Text)).ToHashSet();
        return Enumerable.Range(2, taken.Count).Select(copy => $"{automaton}_{copy}").First(name => !taken.Contains(name));
    }

    private List<JaniAutomaton> Instantiate(List<JsonValue> defined, Scope scope, JaniVariables variables)
    {
        var used = json["elements"].Items.Select(element => Find(element.Only("automaton", "input-enable")["automaton"])).ToList();
        var sharedNames = used
            .SelectMany(automaton => automaton.List("variables"))
            .CountBy(variable => variable["name"].Text)
            .Where(count => count.Value > 1)
            .Select(count => count.Key)
            .ToHashSet();
        var instances = new List<JaniAutomaton>();
        foreach (var automaton in used)
        {
            instances.Add(new JaniAutomaton(automaton, InstanceName(automaton["name"].Text, instances, defined), scope, variables, sharedNames));
        }

        return instances.Count > 0 ? instances : throw json.Fault("the system has no automaton");

        JsonValue Find(JsonValue name) => defined.FindAll(automaton => automaton["name"].Text == name.Text) is [var only]
            ? only
            : throw name.Fault($"there is not exactly one automaton '{name.Text}'");
    }

    private List<Rule> RulesOf(JaniAutomaton automaton, JsonValue element)
    {
        var rules = automaton.BindEdges(actions);
        foreach (var action in element.List("input-enable"))
        {
            rules.Add(automaton.InputEnabled(JaniBinder.ActionOf(action, actions), rules, action.Place));
        }

        return rules;
    }

    private Synchronisation Synchronise(JsonValue vector, List<ILookup<string?, Rule>> byAction)
    {
        var entries = vector.Only("synchronise", "result")["synchronise"].Items.ToList();
        if (entries.Count != byAction.Count || entries.TrueForAll(entry => entry.Kind == JsonValueKind.Null))
        {
            throw vector.Fault($"a synchronisation vector needs {byAction.Count} entries, not all null");
        }

        var label = vector.Find("result") is { } result ? JaniBinder.ActionOf(result, actions) : null;
        var participants = entries.Index()
            .Where(entry => entry.Item.Kind != JsonValueKind.Null)
            .Select(entry => byAction[entry.Index][JaniBinder.ActionOf(entry.Item, actions)].ToList());
        return new Synchronisation(label, [.. participants]);
    }

    /// <summary>Tools disagree on whether labelled edges are then free or blocked. Only for a lone automaton is the intent plain.</summary>
    private IEnumerable<Synchronisation> WithoutVectors(List<ILookup<string?, Rule>> byAction)
    {
        var labelled = byAction.SelectMany(rules => rules).Where(group => group.Key is not null).ToList();
        return labelled.Count == 0 || byAction.Count == 1
            ? labelled.Select(group => new Synchronisation(group.Key, [[.. group]]))
            : throw json.Refuse("a system of several automata that has labelled edges but no \"syncs\"");
    }
}
