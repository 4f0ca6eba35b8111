using System.Text;
using Mdp.Core;

namespace Mdp.Learning;

/// <summary>A tree's tests in a model's words. Every view takes its text from here.</summary>
/// <param name="variables">The variables, which say how their values print.</param>
/// <param name="commands">The commands, with their texts and lines.</param>
public sealed class TreeWording(IReadOnlyList<Variable> variables, IReadOnlyList<ModuleCommand> commands)
{
    /// <summary>The model's commands.</summary>
    public IReadOnlyList<ModuleCommand> Commands => commands;

    /// <summary>The text of the tree file, with each tested command's text and line.</summary>
    public string ToJson(DecisionTree tree) => JsonText.Write(writer => TreeFile.Write(writer, tree, CommandOf));

    /// <summary>The command that a test names, if the model has it.</summary>
    public ModuleCommand? CommandOf(CommandTest test) =>
        commands.FirstOrDefault(command => command.Module == test.Module && command.Number == test.Command) ?? commands.FirstOrDefault(test.Covers);

    /// <summary>A test as a statement that is true or false.</summary>
    public string Describe(TreeTest test) => PlainText.Of(test switch
    {
        VariableTest variable => DescribeRange(variable.Variable, long.MinValue, variable.AtMost),
        ExpressionTest expression => expression.Expression,
        ActionTest action => $"action is {action.Action}",
        ModuleTest module => $"{module.Module} takes part",
        _ => DescribeCommand((CommandTest)test, ""),
    });

    /// <summary>What a leaf says: good, bad, or what to take.</summary>
    public string DescribeLeaf(DecisionTree leaf) => PlainText.Of(leaf switch
    {
        { Takes: ActionTest action } => $"take {action.Action}",
        { Takes: ModuleTest module } => $"take a move of {module.Module}",
        { Takes: CommandTest command } => $"take {DescribeCommand(command, "")}",
        { IsController: true } => "take any",
        _ => leaf.IsGood ? "good" : "bad",
    });

    /// <summary>A command's text, between <paramref name="quote"/> marks, and its place.</summary>
    public string DescribeCommand(CommandTest test, string quote)
    {
        var module = test.Copies ? $"{test.Module} or a copy" : test.Module;
        return CommandOf(test) switch
        {
            null => $"command {test.Command} of {module}",
            { Line: 0 } command => quote + command.Text + quote,
            var command => $"{quote}{command.Text}{quote} ({module}, line {command.Line})",
        };
    }

    /// <summary>That a variable is above one number and at most another.</summary>
    public string DescribeRange(string name, long above, long atMost)
    {
        var variable = variables.FirstOrDefault(other => other.Name == name) ?? new Variable(name);
        var low = Math.Max(above + 1, variable.Min);
        var high = Math.Min(atMost, variable.Max);
        if (variable.NamesBetween(low, high) is [_, _, ..] names)
        {
            return $"{name} is {string.Join(", ", names[..^1])} or {names[^1]}";
        }

        return (above, atMost) switch
        {
            _ when variable.IsCSharp && variable.NamesBetween(low, high) is [var only] => $"{name} is {only}",
            _ when low == high && variable is { IsCSharp: true, IsBoolean: true } => low == 0 ? "!" + name : name,
            _ when low == high => $"{name} {(variable.IsCSharp ? "==" : "=")} {variable.Format((int)low)}",
            (long.MinValue, _) => $"{name} <= {Numbers.Whole(atMost)}",
            (_, long.MaxValue) => $"{name} > {Numbers.Whole(above)}",
            _ => $"{Numbers.Whole(above)} < {name} <= {Numbers.Whole(atMost)}",
        };
    }

    /// <summary>
    /// The tree as indented lines. <paramref name="note"/> adds to the line of the leaf with that number, and <paramref name="describe"/> may word a
    /// node.
    /// </summary>
    public string Outline(DecisionTree tree, Func<int, string>? note = null, Func<DecisionTree, string?>? describe = null)
    {
        var text = new StringBuilder();
        var number = 0;
        Write(tree, "", "");
        return text.ToString().TrimEnd('\n');

        void Write(DecisionTree node, string lead, string indent)
        {
            var words = describe?.Invoke(node) ?? (node.IsLeaf ? DescribeLeaf(node) : Describe(node.Test));
            text.Append(lead).Append(words).Append(node.IsLeaf ? note?.Invoke(number) : " ?").Append('\n');
            number++;
            if (!node.IsLeaf)
            {
                Write(node.Yes, indent + "├─ yes: ", indent + "│  ");
                Write(node.No, indent + "└─ no: ", indent + "   ");
            }
        }
    }
}
