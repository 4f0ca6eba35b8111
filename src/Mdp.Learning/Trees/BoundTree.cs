using Mdp.Core;

namespace Mdp.Learning;

/// <summary>A tree checked against a model's names, and ready to run. Nodes are numbered in preorder. Thread-safe.</summary>
internal sealed class BoundTree
{
    private readonly Step[] steps;

    public BoundTree(DecisionTree tree, IReadOnlyList<Variable> variables, ISourceModel? source)
    {
        Nodes = tree.Preorder();
        steps = [.. Nodes.Select((node, at) => node.IsLeaf ? default : Bind(node, variables, source) with { No = at + 1 + node.Yes.Size })];
    }

    public List<DecisionTree> Nodes { get; }

    /// <summary>Compiles an expression test. A comparison of two variables needs no source language.</summary>
    public static StatePredicate Compile(string expression, IReadOnlyList<Variable> variables, ISourceModel? source) => AsComparison(expression, variables) switch
    {
        (var a, "<=", var b) => state => state[a] <= state[b],
        (var a, "<", var b) => state => state[a] < state[b],
        (var a, _, var b) => state => state[a] == state[b],
        null => source?.Compile(expression)
            ?? throw new InputException("a model without a source can only compare two of its variables, with <, <= or ="),
    };

    public static (int Left, string Symbol, int Right)? AsComparison(string expression, IReadOnlyList<Variable> variables)
    {
        foreach (var symbol in (string[])["<=", "<", "="])
        {
            if (expression.Split(symbol, StringSplitOptions.TrimEntries) is [var left, var right]
                && IndexOf(left, variables) is >= 0 and var a && IndexOf(right, variables) is >= 0 and var b)
            {
                return (a, symbol, b);
            }
        }

        return null;
    }

    /// <summary>For each node, whether its test holds for a kind of choice.</summary>
    public bool[] AnswersFor(ChoiceKind kind) => [.. Nodes.Select(node => node.Test?.Holds(kind) ?? false)];

    /// <summary>The number of the leaf that a state and a choice come to.</summary>
    public int LeafOf(ReadOnlySpan<int> state, bool[] answers)
    {
        var at = 0;
        while (steps[at] is { No: > 0 } step)
        {
            at = (step.Variable >= 0 ? state[step.Variable] <= step.AtMost : step.Condition?.Invoke(state) ?? answers[at]) ? at + 1 : step.No;
        }

        return at;
    }

    public static int IndexOf(string name, IReadOnlyList<Variable> variables) =>
        Enumerable.Range(0, variables.Count).FirstOrDefault(i => variables[i].Name == name && !variables[i].IsHidden, -1);

    private static Step Bind(DecisionTree node, IReadOnlyList<Variable> variables, ISourceModel? source)
    {
        switch (node.Test)
        {
            case VariableTest test:
                return IndexOf(test.Variable, variables) is >= 0 and var index
                    ? new Step(index, test.AtMost)
                    : throw Unknown("variable", test.Variable, variables.Where(variable => !variable.IsHidden).Select(variable => variable.Name));
            case ExpressionTest test:
                try
                {
                    return new Step(-1, Condition: Compile(test.Expression, variables, source));
                }
                catch (InputException error)
                {
                    throw new InputException($"in the tree's test '{test.Expression}': {error.Cause}", node.Place);
                }

            case ActionTest test when source?.Actions.Contains(test.Action) == false:
                throw Unknown("action", test.Action, source.Actions);
            case ModuleTest test when source?.Modules.Contains(test.Module) == false:
                throw Unknown("module", test.Module, source.Modules);
            case CommandTest test when source?.Commands.Any(test.Covers) == false:
                throw source.Modules.Contains(test.Module)
                    ? new InputException(
                        $"the tree tests command {test.Command} of '{test.Module}', which has only {source.Commands.Count(command => command.Module == test.Module)}",
                        node.Place)
                    : Unknown("module", test.Module, source.Modules);
            default:
                return new Step(-1);
        }

        InputException Unknown(string what, string name, IEnumerable<string> known) =>
            new($"the tree tests the {what} '{name}', which the model does not have{Spelling.Suggest(name, known)}", node.Place);
    }

    private readonly record struct Step(int Variable, int AtMost = 0, StatePredicate? Condition = null, int No = 0);
}
