using Mdp.Core;

namespace Mdp.Learning;

/// <summary>Says what each kind of <see cref="TreeTest"/> means on a model, and refuses the names that the model does not have.</summary>
/// <param name="vocabulary">The model's names.</param>
/// <param name="verb">What the tree does with a choice, for messages: it tests or takes it.</param>
internal sealed class TestResolver(Vocabulary vocabulary, string verb)
{
    /// <param name="test">The test.</param>
    /// <param name="place">Where it stands in its file.</param>
    /// <exception cref="InputException">The model has nothing of that name.</exception>
    public FeatureTest Resolve(TreeTest test, SourcePlace? place) => test switch
    {
        VariableTest threshold => Threshold(threshold, place),
        ExpressionTest expression => FeatureTest.Of(Condition(expression.Expression, place)),
        _ => FeatureTest.Of(OfChoice(test, place)),
    };

    private static InputException Unknown(string use, string name, IEnumerable<string> known, SourcePlace? place) =>
        new($"the tree {use} '{name}', which the model does not have{Spelling.Suggest(name, known)}", place);

    private FeatureTest Threshold(VariableTest test, SourcePlace? place)
    {
        var number = vocabulary.FindNumber(test.Variable)
            ?? throw Unknown("tests the variable", test.Variable, vocabulary.Visible.Select(feature => feature.Name), place);
        if (test.Members is not { } members || number.Column.ValueNames is not { } names
            || number.Column.NamesBetween(int.MinValue, test.AtMost).SequenceEqual(members))
        {
            return new FeatureTest(number, Relation.AtMost, test.AtMost);
        }

        // The enum was reordered, so the threshold no longer picks out the members that the tree names.
        var passing = members.Select(member => names.Values.Contains(member)
            ? names.First(value => value.Value == member).Key
            : throw Unknown("tests the member", member, names.Values, place)).ToHashSet();
        var name = Variable.Boolean($"{test.Variable} is {string.Join(" or ", members)}");
        return FeatureTest.Of(new Feature(name, (state, kind) => passing.Contains(number.Read(state, kind)) ? 1 : 0)
        {
            IsCondition = true,
            ReadsChoice = number.ReadsChoice,
            ReadsState = number.ReadsState,
        });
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
        if (test is ActionTest action && (vocabulary.Source?.Actions ?? vocabulary.Host?.Labels) is { } labels && !labels.Contains(action.Action))
        {
            throw Unknown($"{verb} the action", action.Action, labels, place);
        }

        if (vocabulary.Source is { } source)
        {
            RequireCommands(test, source, place);
        }

        return new Feature(Variable.Boolean(nameof(ChoiceKind)), (_, kind) => kind is not null && test.Holds(kind) ? 1 : 0)
        {
            IsCondition = true,
            ReadsChoice = true,
            ReadsState = false,
        };
    }

    private void RequireCommands(TreeTest test, ISourceModel source, SourcePlace? place)
    {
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
