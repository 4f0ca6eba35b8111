using System.Text.Json;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>Turns a JANI model into a network.</summary>
internal sealed class JaniBinder
{
    private readonly JsonValue root;
    private readonly Scope scope;
    private readonly JaniVariables variables = new();
    private readonly List<string> boundedConstants = [];

    public JaniBinder(JsonValue root, Scope scope, OpenConstants constants)
    {
        (this.root, this.scope) = (root, scope);
        if (root["jani-version"].Integer != 1)
        {
            throw root["jani-version"].Refuse($"JANI version {root["jani-version"].RawText}");
        }

        if (root["type"].Text is not ("mdp" or "dtmc"))
        {
            throw root["type"].Refuse($"the model type {root["type"].Text}");
        }

        // A feature is refused where it is used, by its key, type or operator, so one that is only declared does no harm.
        root.Only("jani-version", "name", "metadata", "type", "features", "actions", "constants",
            "variables", "restrict-initial", "properties", "automata", "system", "functions", "datatypes");
        foreach (var constant in root.List("constants"))
        {
            var value = constant.Only("name", "type", "value").Find("value") is { } given ? JaniExpressions.Parse(given) : null;
            var (name, type) = (constant["name"].Text, new JaniType(constant["type"]));
            constants.Declare(scope, name, type.Sort, value, constant.Place, bound => type.Fit(bound, name, scope, constant.Place));
            if (type.IsBounded && (value?.IsLiteral ?? constants.IsGiven(name)))
            {
                boundedConstants.Add(name);
            }
        }

        DeclareFunctions(root, scope);
    }

    public static void DeclareFunctions(JsonValue owner, Scope scope)
    {
        foreach (var function in owner.List("functions"))
        {
            var parameters = function["parameters"].Items.Select(parameter => (parameter["name"].Text, new JaniType(parameter["type"]).Sort));
            scope.DefineFunction(function["name"].Text, function.Place, [.. parameters],
                new JaniType(function["type"]).Sort, JaniExpressions.Parse(function["body"]));
        }
    }

    /// <summary>Lets properties and trees name the elements of an array, as in <c>full[2]</c>.</summary>
    public static void DefineElements(Expression variable, Scope scope, SourcePlace place)
    {
        foreach (var element in variable.Sort == Sort.Array ? ArrayExpressions.Leaves(variable) : [])
        {
            scope.Define(element.Name, place, () => element);
        }
    }

    public static Expression RestrictionOf(JsonValue owner, Scope scope) =>
        owner.Find("restrict-initial") is { } restriction
            ? scope.Bind(JaniExpressions.Parse(restriction["exp"]), Sort.Bool, "restrict-initial")
            : Expression.Of(true);

    public static string ActionOf(JsonValue name, IReadOnlySet<string> actions) =>
        actions.Contains(name.Text) ? name.Text : throw name.Fault($"unknown action '{name.Text}'{Spelling.Suggest(name.Text, actions)}");

    public ModelContents Bind()
    {
        boundedConstants.ForEach(name => scope.Resolve(name, null));
        var globals = root.List("variables").Select(variable => variables.Declare(variable, scope, variable["name"].Text)).ToList();
        globals.ForEach(variable => DefineElements(variable, scope, root["variables"].Place));
        var automata = Instantiate();
        var actions = root.List("actions").Select(action => action["name"].Text).ToHashSet();
        var rules = JaniCopies.Mark(
            [.. automata.Zip(root["system"]["elements"].Items, (automaton, element) => RulesOf(automaton, element, actions))]);
        var restriction =
            Typing.Join(Operator.And, Expression.Of(true), [RestrictionOf(root, scope), .. automata.Select(automaton => automaton.Restriction)]);
        var initial = new InitialStates(restriction.Substitute(variables.InState), variables.State, variables.Initial,
            (root.Find("restrict-initial") ?? root).Place);
        var network = new Network(variables.State, initial, Synchronise(rules, actions)) { InState = variables.InState, InStep = variables.InStep };
        scope.Define(JaniExpressions.Initial, null, () => initial.Condition);
        scope.Define(JaniExpressions.Deadlock, null, () => network.IsDeadlock);

        // PRISM properties see a Boolean transient as a label, and a numeric one as a reward structure, which is how converters write those.
        var transients = globals.FindAll(variable => variable.Operator == Operator.Transient);
        transients.FindAll(variable => variable.Sort == Sort.Bool)
            .ForEach(variable => scope.Define($"\"{variable.Name}\"", variable.Place, () => variable));
        var model = new CompiledModel(network);
        var contents = new ModelContents(model, scope, root["type"].Text == "dtmc", initial.All())
        {
            Network = network,
            Automata = automata,
            Weight = WeightOf(model, rules),
            Rules = [.. rules.SelectMany(own => own)],
            Modules = [.. automata.Select(automaton => automaton.Name)],
            Actions = [.. network.Synchronisations.Select(sync => sync.Label).OfType<string>().Distinct()],
        };
        var properties = new JaniProperties(contents, model);
        return contents with
        {
            Rewards = [.. transients.Where(variable => variable.Sort != Sort.Bool)
                .Select(variable => new JaniReward(variable.Name, variable, model, network, onSteps: true, onExit: true))],
            Properties = [.. root.List("properties")
                .Select(property => new ModelProperty(property["name"].Text, property["name"].Text, () => properties.Bind(property)))],
        };
    }

    /// <summary>In a Markov chain, the rates of enabled edges say how to pick among them. Those of synchronised edges multiply.</summary>
    private ChoiceReward? WeightOf(CompiledModel model, List<List<Rule>> rules)
    {
        if (rules.SelectMany(own => own).FirstOrDefault(rule => rule.Rate is not null) is not { } rated)
        {
            return null;
        }

        var rates = new KindCache<CompiledExpression>(kind => new(
            Typing.Join(Operator.Multiply, Expression.Of(1.0), model.RulesOf(kind).Select(rule => rule.Rate).OfType<Expression>()), model.Variables));
        return root["type"].Text != "dtmc" ? throw new InputException("an edge of an MDP cannot have a \"rate\"", rated.Place) : (state, kind) =>
            rates[kind].Evaluate(state) is var rate && rate is > 0 and < 1e300 ? rate : throw new InputException(
                $"a rate must be positive, but this is {Numbers.Exact(rate)} in the state {Variable.Describe(model.Variables, state)}",
                    model.RulesOf(kind)[0].Place);
    }

    private static List<Rule> RulesOf(JaniAutomaton automaton, JsonValue element, HashSet<string> actions)
    {
        var rules = automaton.BindEdges(actions);
        foreach (var action in element.List("input-enable"))
        {
            rules.Add(automaton.Listen(ActionOf(action, actions), rules, action.Place));
        }

        return rules;
    }

    private List<JaniAutomaton> Instantiate()
    {
        var defined = root["automata"].Items.ToList();
        var used = root["system"].Only("elements", "syncs")["elements"].Items.Select(element =>
        {
            var name = element.Only("automaton", "input-enable")["automaton"];
            return defined.FindAll(automaton => automaton["name"].Text == name.Text) is [var only]
                ? only
                : throw name.Fault($"there is not exactly one automaton '{name.Text}'");
        }).ToList();
        var shared = used.SelectMany(automaton => automaton.List("variables")).CountBy(variable => variable["name"].Text)
            .Where(name => name.Value > 1).Select(name => name.Key).ToHashSet();
        var (instances, taken) = (new List<JaniAutomaton>(), new HashSet<string>());
        foreach (var automaton in used)
        {
            var name = automaton["name"].Text;
            for (var copy = 2; !taken.Add(name) || (name != automaton["name"].Text && defined.Exists(other => other["name"].Text == name)); copy++)
            {
                name = $"{automaton["name"].Text}_{copy}";
            }

            instances.Add(new JaniAutomaton(automaton, name, scope, variables, shared));
        }

        return instances.Count > 0 ? instances : throw root["system"].Fault("the system has no automaton");
    }

    private List<Synchronisation> Synchronise(List<List<Rule>> rules, HashSet<string> actions)
    {
        var byAction = rules.ConvertAll(own => own.ToLookup(rule => rule.Command.Label));
        var all = byAction.ConvertAll(own => new Synchronisation(null, [[.. own[null]]]));
        if (root["system"].Find("syncs") is null
            && byAction.SelectMany(own => own).Where(group => group.Key is not null).ToList() is [_, ..] labelled)
        {
            // Tools disagree on whether such edges are free or blocked. Only for a lone automaton is the intent plain.
            all.AddRange(rules.Count == 1
                ? labelled.Select(group => new Synchronisation(group.Key, [[.. group]]))
                : throw root["system"].Refuse("a system of several automata that has labelled edges but no \"syncs\""));
        }

        foreach (var vector in root["system"].List("syncs"))
        {
            var entries = vector.Only("synchronise", "result")["synchronise"].Items.ToList();
            if (entries.Count != rules.Count || entries.All(entry => entry.Kind == JsonValueKind.Null))
            {
                throw vector.Fault($"a synchronisation vector needs {rules.Count} entries, not all null");
            }

            all.Add(new Synchronisation(
                vector.Find("result") is { } result ? ActionOf(result, actions) : null,
                [.. entries.Index().Where(entry => entry.Item.Kind != JsonValueKind.Null)
                    .Select(entry => byAction[entry.Index][ActionOf(entry.Item, actions)].ToList())]));
        }

        return all.FindAll(sync => sync.Participants.All(own => own.Count > 0));
    }
}
