using Mdp.Core;

namespace Mdp.Formats;

/// <summary>Turns the syntax of a PRISM model into a network: names bound, types checked, renamed modules written out.</summary>
internal sealed class PrismBinder(PrismSyntax syntax, Scope scope)
{
    private readonly List<(VariableSyntax Syntax, string Name, Scope Scope, string? Module)> declared = [];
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
        var variables = declared.ConvertAll(variable => Range(variable.Syntax, variable.Name, variable.Scope));
        var rules = modules.ConvertAll(module => module.Body.Commands.Select((command, i) => BindCommand(module, command, i + 1)).ToList());
        var network = new Network(variables, Initial(variables, file), Synchronise(rules));
        var model = new CompiledModel(network);
        var actions = network.Synchronisations.Select(sync => sync.Label).OfType<string>().ToList();
        syntax.Definitions.ForEach(definition => scope.Resolve(definition.Name, definition.Place));
        syntax.Constants.Where(constant => constant.Value is { IsLiteral: true })
            .ToList().ForEach(constant => scope.Resolve(constant.Name, constant.Place));
        return new ModelContents(model, scope, syntax.IsChain ?? false, network.Initial.All())
        {
            Network = network,
            Rules = [.. rules.SelectMany(own => own)],
            Modules = [.. modules.Select(module => module.Own.Name)],
            Actions = actions,
            Rewards = [.. syntax.Rewards.Select(structure => new PrismReward(structure.Name, BindRewards(structure.Items, [.. actions]), model))],
        };
    }

    private static Variable Range(VariableSyntax variable, string name, Scope scope)
    {
        if (variable.Min is null || variable.Max is null)
        {
            return variable.IsBoolean ? Variable.Boolean(name) : new Variable(name);
        }

        var (min, max) =
            (scope.BindInteger(variable.Min, $"the lower bound of '{name}'"), scope.BindInteger(variable.Max, $"the upper bound of '{name}'"));
        return min <= max
            ? new Variable(name, min, max)
            : throw new InputException(FormattableString.Invariant($"the range [{min}..{max}] of '{name}' is empty"), variable.Place);
    }

    private static List<Synchronisation> Synchronise(List<List<Rule>> modules) =>
    [
        .. modules.Select(rules => rules.FindAll(rule => rule.Command.Label is null))
            .Where(rules => rules.Count > 0).Select(rules => new Synchronisation(null, [rules])),
        .. modules.SelectMany(rules => rules).Where(rule => rule.Command.Label is not null).GroupBy(rule => rule.Command.Label)
            .Select(label => new Synchronisation(label.Key, [.. label.GroupBy(rule => rule.Command.Module).Select(rules => rules.ToList())])),
    ];

    private Instance Instantiate(ModuleSyntax module)
    {
        var (body, renames) = (module, new Dictionary<string, string>());
        for (var hops = 0; body.Base is { } name; hops++)
        {
            foreach (var (old, fresh) in body.Renames!.Select(pair => (pair.Key, renames.GetValueOrDefault(pair.Value, pair.Value))).ToList())
            {
                renames[old] = fresh;
            }

            body = hops > syntax.Modules.Count ? throw new InputException($"the module '{module.Name}' is a copy of itself", module.Place)
                : syntax.Modules.Find(other => other.Name == name)
                ?? throw new InputException(
                    $"unknown module '{name}'{Spelling.Suggest(name, syntax.Modules.Select(other => other.Name).Except([module.Name]))}", body.Place);
        }

        return module.Base is null ? new Instance(module, body, scope) : new Instance(module, body, new Scope(scope) { Renames = renames });
    }

    private void DeclareVariable(VariableSyntax variable, Scope own, ModuleSyntax? module)
    {
        var name = own.Renames is null ? variable.Name
            : own.Renames.GetValueOrDefault(variable.Name)
            ?? throw new InputException($"the copy '{module!.Name}' must rename the variable '{variable.Name}'", module.Place);
        var read = Expression.Read(variable.IsBoolean ? Variable.Boolean(name) : new Variable(name), declared.Count);
        scope.Define(name, own.Renames is null ? variable.Place : module!.Place, () => read);
        indexOf[name] = declared.Count;
        declared.Add((variable, name, own, module?.Name));
    }

    private InitialStates Initial(List<Variable> variables, SourcePlace file)
    {
        if (syntax.Initial is { } condition)
        {
            return declared.Find(variable => variable.Syntax.Initial is not null) is { Syntax: { } clash }
                ? throw new InputException($"'{clash.Name}' has an initial value, which a model with an init block may not give", clash.Place)
                : new InitialStates(scope.Bind(condition, Sort.Bool, "the init block"), variables, new int?[variables.Count],
                    condition.Place ?? file);
        }

        return new InitialStates(Expression.Of(true), variables, [.. declared.Zip(variables, (own, variable) => own.Syntax switch
        {
            { Initial: { } value } => InitialStates.ValueOf(variable, value, own.Scope),
            { Min: null } => 0,
            _ => variable.Min,
        })], file);
    }

    private Rule BindCommand(Instance module, CommandSyntax command, int number)
    {
        var (own, renames) = (module.Scope, module.Scope.Renames);
        var described =
            new ModuleCommand(module.Own.Name, number, syntax.Tokens.TextOf(command.Tokens.Start.Value, command.Tokens.End.Value, renames))
            {
                Line = command.Place.Line,
                LastLine = command.LastLine,
                CopyOf = renames is null ? null : module.Body.Name,
                Renaming = new Renaming(renames),
                Guard = command.GuardSource,
                Label = command.Label is null ? null : renames?.GetValueOrDefault(command.Label) ?? command.Label,
            };
        return new Rule(described, command.Place, own.Bind(command.Guard, Sort.Bool, "a guard"), command.Updates.ConvertAll(update =>
        {
            var written = new HashSet<int>();
            return new Outcome(own.Bind(update.Weight, Sort.Real, "a probability"),
                update.Assignments.ConvertAll(assignment => BindAssignment(module, assignment, written)));
        }));
    }

    private Assignment BindAssignment(Instance module, DefinitionSyntax assignment, HashSet<int> written)
    {
        var (name, place) = (module.Scope.Renames?.GetValueOrDefault(assignment.Name) ?? assignment.Name, assignment.Place);
        var target = scope.Resolve(name, place);
        var fault = !indexOf.TryGetValue(name, out var index) ? $"'{name}' is not a variable, so it cannot be assigned"
            : declared[index].Module is { } owner && owner != module.Own.Name
            ? $"the module '{module.Own.Name}' cannot assign to '{name}', which belongs to '{owner}'"
            : !written.Add(index) ? $"one update assigns to '{name}' twice" : null;
        return fault is null
            ? new Assignment(target, module.Scope.Bind(assignment.Body, target.Sort, $"the new value of '{name}'"), place)
            : throw new InputException(fault, place);
    }

    private List<RewardSyntax> BindRewards(List<RewardSyntax> items, HashSet<string> actions) => items.ConvertAll(item =>
        item.Action is { Length: > 0 } action && !actions.Contains(action)
            ? throw new InputException($"no command has the label '{action}'{Spelling.Suggest(action, actions)}", item.Place)
            : item with { Guard = scope.Bind(item.Guard, Sort.Bool, "a reward's guard"), Value = scope.Bind(item.Value, Sort.Real, "a reward") });

    /// <summary>A module, the one whose text it uses, and the scope that renames that text.</summary>
    private sealed record Instance(ModuleSyntax Own, ModuleSyntax Body, Scope Scope);
}
