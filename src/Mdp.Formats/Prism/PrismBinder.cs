using Mdp.Core;

namespace Mdp.Formats;

/// <summary>Turns the syntax of a PRISM model into a network: names bound, types checked, renamed modules written out.</summary>
internal sealed class PrismBinder(PrismSyntax syntax, Scope scope)
{
    private readonly List<Declared> declared = [];
    private readonly Dictionary<string, int> indexOf = [];

    public static void Declare(PrismSyntax syntax, Scope scope, OpenConstants constants)
    {
        syntax.Constants.ForEach(constant => constants.Declare(scope, constant.Name, constant.Sort, constant.Value, constant.Place));
        foreach (var (name, place, body) in syntax.Definitions)
        {
            if (name.StartsWith('"'))
            {
                scope.Define(name, place, () => scope.Bind(body, Sort.Bool, $"the label {name}"));
            }
            else
            {
                scope.DefineFormula(name, place, body);
            }
        }
    }

    public ModelContents Bind(SourcePlace file)
    {
        if (syntax.Modules.GroupBy(module => module.Name).FirstOrDefault(group => group.Count() > 1) is { } twice)
        {
            throw new InputException($"the module '{twice.Key}' is defined twice", twice.Last().Place);
        }

        var modules = syntax.Modules.ConvertAll(Instantiate);
        syntax.Globals.ForEach(variable => DeclareVariable(variable, scope, null));
        modules.ForEach(module => module.Body.Variables.ForEach(variable => DeclareVariable(variable, module.Scope, module.Own)));
        var variables = declared.ConvertAll(VariableOf);
        var rules = modules.ConvertAll(module => module.Body.Commands.Select((command, i) => BindCommand(module, command, i + 1)).ToList());
        var network = new Network(variables, Initial(variables, file), Synchronise(rules));
        var model = new CompiledModel(network);
        var actions = network.Synchronisations.Select(sync => sync.Label).OfType<string>().ToList();
        CheckUnusedDefinitions();
        return new ModelContents(model, scope, syntax.IsChain ?? false, network.Initial.All(), network.IsDeadlock)
        {
            Network = network,
            Rules = [.. rules.SelectMany(own => own)],
            Modules = [.. modules.Select(module => module.Own.Name)],
            Actions = actions,
            Rewards = [.. syntax.Rewards.Select(structure => new PrismReward(structure.Name, BindRewards(structure.Items, [.. actions]), model))],
        };
    }

    private static Variable VariableOf(Declared declared)
    {
        var (syntax, name, scope, _) = declared;
        if (syntax.Min is null || syntax.Max is null)
        {
            return syntax.IsBoolean ? Variable.Boolean(name) : new Variable(name);
        }

        var min = scope.BindInteger(syntax.Min, $"the lower bound of '{name}'");
        var max = scope.BindInteger(syntax.Max, $"the upper bound of '{name}'");
        return min <= max
            ? new Variable(name, min, max)
            : throw new InputException(FormattableString.Invariant($"the range [{min}..{max}] of '{name}' is empty"), syntax.Place);
    }

    /// <summary>A module takes its unlabelled commands alone. All the modules that have a label take it together.</summary>
    private static List<Synchronisation> Synchronise(List<List<Rule>> modules)
    {
        var alone = modules
            .Select(rules => rules.FindAll(rule => rule.Command.Label is null))
            .Where(rules => rules.Count > 0)
            .Select(rules => new Synchronisation(null, [rules]));
        var together = modules
            .SelectMany(rules => rules)
            .Where(rule => rule.Command.Label is not null)
            .GroupBy(rule => rule.Command.Label)
            .Select(label => new Synchronisation(label.Key, [.. label.GroupBy(rule => rule.Command.Module).Select(rules => rules.ToList())]));
        return [.. alone, .. together];
    }

    /// <summary>A fault in a definition is reported even if nothing uses it. A constant that may depend on an open one is left until it is.</summary>
    private void CheckUnusedDefinitions()
    {
        syntax.Definitions.ForEach(definition => scope.Resolve(definition.Name, definition.Place));
        foreach (var constant in syntax.Constants.Where(constant => constant.Value is { IsLiteral: true }))
        {
            scope.Resolve(constant.Name, constant.Place);
        }
    }

    /// <summary>Follows a copy of a copy back to the module that has the text, and composes the renamings on the way.</summary>
    private Instance Instantiate(ModuleSyntax module)
    {
        var body = module;
        var renames = new Dictionary<string, string>();
        for (var hops = 0; body.Base is { } name; hops++)
        {
            if (hops > syntax.Modules.Count)
            {
                throw new InputException($"the module '{module.Name}' is a copy of itself", module.Place);
            }

            var composed = body.Renames!.ToDictionary(pair => pair.Key, pair => renames.GetValueOrDefault(pair.Value, pair.Value));
            foreach (var (old, fresh) in composed)
            {
                renames[old] = fresh;
            }

            var others = syntax.Modules.Select(other => other.Name).Except([module.Name]);
            body = syntax.Modules.Find(other => other.Name == name)
                ?? throw new InputException($"unknown module '{name}'{Spelling.Suggest(name, others)}", body.Place);
        }

        return new Instance(module, body, module.Base is null ? scope : new Scope(scope) { Renames = renames });
    }

    private void DeclareVariable(VariableSyntax variable, Scope own, ModuleSyntax? module)
    {
        var name = variable.Name;
        if (own.Renames is not null && !own.Renames.TryGetValue(variable.Name, out name))
        {
            throw new InputException($"the copy '{module!.Name}' must rename the variable '{variable.Name}'", module.Place);
        }

        var read = Expression.Read(variable.IsBoolean ? Variable.Boolean(name) : new Variable(name), declared.Count);
        scope.Define(name, own.Renames is null ? variable.Place : module!.Place, () => read);
        indexOf[name] = declared.Count;
        declared.Add(new Declared(variable, name, own, module?.Name));
    }

    private InitialStates Initial(List<Variable> variables, SourcePlace file)
    {
        if (syntax.Initial is not { } condition)
        {
            return new InitialStates(Expression.Of(true), variables, [.. declared.Zip(variables, InitialValue)], file);
        }

        if (declared.Find(variable => variable.Syntax.Initial is not null)?.Syntax is { } clash)
        {
            throw new InputException($"'{clash.Name}' has an initial value, which a model with an init block may not give", clash.Place);
        }

        return new InitialStates(scope.Bind(condition, Sort.Bool, "the init block"), variables, new int?[variables.Count], condition.Place ?? file);

        static int? InitialValue(Declared own, Variable variable) => own.Syntax switch
        {
            { Initial: { } value } => InitialStates.ValueOf(variable, value, own.Scope),
            { Min: null } => 0,
            _ => variable.Min,
        };
    }

    private Rule BindCommand(Instance module, CommandSyntax command, int number)
    {
        var renames = module.Scope.Renames;
        var text = syntax.Tokens.TextOf(command.Tokens.Start.Value, command.Tokens.End.Value, renames);
        var described = new ModuleCommand(module.Own.Name, number, text)
        {
            Line = command.Place.Line,
            LastLine = command.LastLine,
            CopyOf = renames is null ? null : module.Body.Name,
            Renaming = new Renaming(renames),
            Label = command.Label is null ? null : module.Renamed(command.Label),
        };
        var guard = module.Scope.Bind(command.Guard, Sort.Bool, "a guard");
        return new Rule(described, command.Place, guard, command.Updates.ConvertAll(update => BindUpdate(module, update)));
    }

    private Outcome BindUpdate(Instance module, UpdateSyntax update)
    {
        var weight = module.Scope.Bind(update.Weight, Sort.Real, "a probability");
        var written = new HashSet<int>();
        return new Outcome(weight, update.Assignments.ConvertAll(assignment => BindAssignment(module, assignment, written)));
    }

    private Assignment BindAssignment(Instance module, DefinitionSyntax assignment, HashSet<int> written)
    {
        var name = module.Renamed(assignment.Name);
        var place = assignment.Place;
        var target = scope.Resolve(name, place);
        if (!indexOf.TryGetValue(name, out var index))
        {
            throw new InputException($"'{name}' is not a variable, so it cannot be assigned", place);
        }

        if (declared[index].Module is { } owner && owner != module.Own.Name)
        {
            throw new InputException($"the module '{module.Own.Name}' cannot assign to '{name}', which belongs to '{owner}'", place);
        }

        return written.Add(index)
            ? new Assignment(target, module.Scope.Bind(assignment.Body, target.Sort, $"the new value of '{name}'"), place)
            : throw new InputException($"one update assigns to '{name}' twice", place);
    }

    private List<RewardItem> BindRewards(List<RewardItem> items, HashSet<string> actions) => items.ConvertAll(item =>
        item.Action is { Length: > 0 } action && !actions.Contains(action)
            ? throw new InputException($"no command has the label '{action}'{Spelling.Suggest(action, actions)}", item.Place)
            : item with { Guard = scope.Bind(item.Guard, Sort.Bool, "a reward's guard"), Value = scope.Bind(item.Value, Sort.Real, "a reward") });

    /// <summary>A module, the one whose text it uses, and the scope that renames that text.</summary>
    private sealed record Instance(ModuleSyntax Own, ModuleSyntax Body, Scope Scope)
    {
        public string Renamed(string name) => Scope.Renames?.GetValueOrDefault(name) ?? name;
    }

    /// <summary>A variable under its final name, with the scope of its declaration, and its module unless it is global.</summary>
    private sealed record Declared(VariableSyntax Syntax, string Name, Scope Scope, string? Module);
}
