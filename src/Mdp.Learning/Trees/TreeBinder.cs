using Mdp.Core;

namespace Mdp.Learning;

/// <summary>Checks a tree against a model's names, and compiles it.</summary>
internal sealed class TreeBinder(Vocabulary vocabulary, bool isController)
{
    private readonly string verb = isController ? "takes" : "tests";
    private readonly OrderedDictionary<TreeTest, Feature> features = [];

    /// <exception cref="InputException">The tree tests something that the model does not have.</exception>
    public static BoundTree Bind(DecisionTree tree, Vocabulary vocabulary)
    {
        var binder = new TreeBinder(vocabulary, tree.IsController);
        return new BoundTree(binder.Compile(tree), [.. binder.features.Values]);
    }

    private static InputException Unknown(string use, string name, IEnumerable<string> known, SourcePlace? place) =>
        new($"the tree {use} '{name}', which the model does not have{Spelling.Suggest(name, known)}", place);

    private CompiledTree Compile(DecisionTree node)
    {
        if (node.IsLeaf)
        {
            return node.Takes is { } choice ? CompiledTree.Taking(NumberOf(choice, node.Place)) : CompiledTree.Leaf(node.IsGood);
        }

        if (node.Test is VariableTest { Members: not null } named && Reordered(named, node.Place) is { } byName)
        {
            features[new ExpressionTest(byName.Name)] = byName;
            return CompiledTree.Node(features.IndexOf(new ExpressionTest(byName.Name)), 0, Compile(node.Yes), Compile(node.No));
        }

        var feature = NumberOf(node.Test is VariableTest test ? test with { AtMost = 0 } : node.Test, node.Place);
        return CompiledTree.Node(feature, (node.Test as VariableTest)?.AtMost ?? 0, Compile(node.Yes), Compile(node.No));
    }

    private int NumberOf(TreeTest test, SourcePlace? place)
    {
        if (!features.ContainsKey(test))
        {
            features[test] = test switch
            {
                VariableTest variable => vocabulary.FindNumber(variable.Variable)
                    ?? throw Unknown("tests the variable", variable.Variable, vocabulary.Visible.Select(feature => feature.Name), place),
                ExpressionTest expression => Condition(expression.Expression, place),
                _ => OfChoice(test, place),
            };
        }

        return features.IndexOf(test);
    }

    /// <summary>A test of an enum's members as a condition, if the threshold no longer picks out those members.</summary>
    private Feature? Reordered(VariableTest test, SourcePlace? place)
    {
        if (vocabulary.FindNumber(test.Variable) is not { Column.ValueNames: { } names } number
            || number.Column.NamesBetween(int.MinValue, test.AtMost).SequenceEqual(test.Members!))
        {
            return null;
        }

        var passing = test.Members!.Select(member => names.Values.Contains(member)
            ? names.First(value => value.Value == member).Key
            : throw Unknown("tests the member", member, names.Values, place)).ToHashSet();
        return Feature.Condition($"{test.Variable} is {string.Join(" or ", test.Members!)}", state => passing.Contains(number.Read(state, null)));
    }

    private Feature Condition(string expression, SourcePlace? place)
    {
        try
        {
            return vocabulary.Condition(expression);
        }
        catch (InputException error)
        {
            throw new InputException($"in the tree's test '{expression}': {error.Cause}", place);
        }
    }

    private Feature OfChoice(TreeTest test, SourcePlace? place)
    {
        if (vocabulary.Source is { } source)
        {
            RequireKnown(test, source, place);
        }

        if (test is ActionTest action && vocabulary.Record?.Labels is { } labels && !labels.Contains(action.Action))
        {
            throw Unknown($"{verb} the action", action.Action, labels, place);
        }

        return new Feature(Variable.Boolean(nameof(ChoiceKind)), (_, kind) => kind is not null && test.Holds(kind) ? 1 : 0)
        {
            IsCondition = true,
            ReadsChoice = true,
            ReadsState = false,
        };
    }

    private void RequireKnown(TreeTest test, ISourceModel source, SourcePlace? place)
    {
        if (test is ActionTest action && !source.Actions.Contains(action.Action))
        {
            throw Unknown($"{verb} the action", action.Action, source.Actions, place);
        }

        if (((test as ModuleTest)?.Module ?? (test as CommandTest)?.Module) is { } module && !source.Modules.Contains(module))
        {
            throw Unknown($"{verb} the module", module, source.Modules, place);
        }

        if (test is CommandTest command && !source.Commands.Any(command.Covers))
        {
            var count = source.Commands.Count(other => other.Module == command.Module);
            throw new InputException($"the tree {verb} command {command.Command} of '{command.Module}', which has only {count}", place);
        }
    }
}
