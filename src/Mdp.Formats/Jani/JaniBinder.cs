using Mdp.Core;

namespace Mdp.Formats;

/// <summary>Turns a JANI model into a network.</summary>
internal sealed class JaniBinder
{
    /// <summary>A sum of rates up to this cannot overflow.</summary>
    private const double GreatestRate = 1e300;

    private readonly JsonValue root;
    private readonly Scope scope;
    private readonly JaniVariables variables = new();

    /// <summary>These are checked against their types even if nothing uses them.</summary>
    private readonly List<string> boundedConstants = [];

    public JaniBinder(JsonValue root, Scope scope, OpenConstants constants)
    {
        this.root = root;
        this.scope = scope;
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
            var name = constant["name"].Text;
            var type = new JaniType(constant["type"]);
            constants.Declare(scope, name, type.Sort, value, constant.Place, bound => type.Fit(bound, name, scope, constant.Place));
            if (type.IsBounded && (value?.IsLiteral ?? constants.IsGiven(name)))
            {
                boundedConstants.Add(name);
            }
        }

        DeclareFunctions(root, scope);
    }

    private bool IsChain => root["type"].Text == "dtmc";

    public static void DeclareFunctions(JsonValue owner, Scope scope)
    {
        foreach (var function in owner.List("functions"))
        {
            var parameters = function["parameters"].Items.Select(item => new Parameter(item["name"].Text, new JaniType(item["type"]).Sort));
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
        var system = new JaniSystem(root, scope, variables);
        var network = new Network(variables.State, InitialStatesOf(system), system.Synchronise())
        {
            InState = variables.InState,
            InStep = variables.InStep,
        };
        scope.Define(JaniExpressions.Initial, null, () => network.Initial.Condition);
        scope.Define(JaniExpressions.Deadlock, null, () => Expression.Deadlock);

        // PRISM properties see a Boolean transient as a label, and a numeric one as a reward structure, which is how converters write those.
        var transients = globals.FindAll(variable => variable.Operator == Operator.Transient);
        foreach (var label in transients.Where(variable => variable.Sort == Sort.Bool))
        {
            scope.Define($"\"{label.Name}\"", label.Place, () => label);
        }

        var model = new CompiledModel(network);
        var rewards = transients.Where(variable => variable.Sort != Sort.Bool)
            .Select(variable => new JaniReward(variable.Name, variable, Accumulation.Steps | Accumulation.Exit, model, network));
        var contents = new ModelContents(model, scope, IsChain, network.Initial.All(), network.IsDeadlock)
        {
            Network = network,
            Automata = system.Automata,
            Weight = WeightOf(model, system.Rules),
            Rules = system.Rules,
            Modules = [.. system.Automata.Select(automaton => automaton.Name)],
            Actions = [.. network.Synchronisations.Select(sync => sync.Label).OfType<string>().Distinct()],
            Rewards = [.. rewards],
        };
        return contents with { Properties = [.. root.List("properties").Select(PropertyOf)] };

        ModelProperty PropertyOf(JsonValue json) => new(json["name"].Text, json["name"].Text, () => new JaniProperties(contents, model).Bind(json));
    }

    private InitialStates InitialStatesOf(JaniSystem system)
    {
        var restriction = Typing.AllOf([RestrictionOf(root, scope), .. system.Automata.Select(automaton => automaton.Restriction)]);
        var place = (root.Find("restrict-initial") ?? root).Place;
        return new InitialStates(restriction.Substitute(variables.InState), variables.State, variables.Initial, place);
    }

    /// <summary>In a Markov chain, the rates of enabled edges say how to pick among them. Those of synchronised edges multiply.</summary>
    private ChoiceReward? WeightOf(CompiledModel model, IReadOnlyList<Rule> rules)
    {
        if (rules.FirstOrDefault(rule => rule.Rate is not null) is not { } rated)
        {
            return null;
        }

        if (!IsChain)
        {
            throw new InputException("an edge of an MDP cannot have a \"rate\"", rated.Place);
        }

        var rates = new KindCache<CompiledExpression>(kind =>
            new(Typing.ProductOf(model.RulesOf(kind).Select(rule => rule.Rate).OfType<Expression>()), model.Variables));
        return (state, kind) =>
        {
            var rate = rates[kind].Evaluate(state);
            return rate is > 0 and < GreatestRate ? rate : throw new InputException(
                $"a rate must be positive, but this is {Numbers.Exact(rate)} in the state {Variable.Describe(model.Variables, state)}",
                model.RulesOf(kind)[0].Place);
        };
    }
}
