using System.Text;
using Mdp.Core;
using Mdp.Explain;
using Mdp.Learning;

namespace Mdp.Reports;

/// <summary>The tree as one function in C or C#. The model's names appear only in comments and strings, so no name can break the code.</summary>
internal sealed class TreeCode(Explanation result, bool isC)
{
    private const int CommentWidth = 110;

    private readonly IReadOnlyList<Variable> variables = result.Chain.Space.Layout.Variables;
    private readonly List<ModuleCommand> modules = [.. result.Words.Wording.Commands.DistinctBy(command => command.Module)];
    private readonly Vocabulary vocabulary = Vocabulary.Of(result.Chain.Space);
    private readonly List<string> lines = [];

    public string Render()
    {
        if (!PlainTests.Suffice(result))
        {
            return isC
                ? throw new UnsupportedInputException("C cannot read this model's states and actions; export the tree as C#")
                : result.ToCSharp("ExplanationTree");
        }

        lines.AddRange(Markup.Wrap(result.Summary, CommentWidth).Concat(Legend()).Select(Comment));
        lines.AddRange(isC ? HeadInC() : HeadInCSharp());
        Write(result.Tree, 0, isC ? "    " : "        ");
        lines.AddRange(isC ? ["}", ""] : ["    }", "}", ""]);
        return string.Join('\n', lines);
    }

    private string[] HeadInC() => result.Tree.IsController
        ? ["#include <stddef.h>", "", "const char *choose(const int *state)", "{", "    (void)state;"]
        : ["#include <string.h>", "", "int is_good(const int *state, const char *action, const int *commands)", "{",
            "    (void)state, (void)action, (void)commands;"];

    private string[] HeadInCSharp() => result.Tree.IsController
        ? ["#nullable enable", "public static class ExplanationTree", "{", "    public static string? Choose(int[] state)", "    {"]
        : ["public static class ExplanationTree", "{", "    public static bool IsGood(int[] state, string action, int[] commands)", "    {"];

    /// <summary>In C a line that ends in a backslash, or in its trigraph, would swallow the next.</summary>
    private static string Comment(string text) => ("// " + PlainText.Of(text)).TrimEnd() + (text.TrimEnd() is [.., '\\' or '/'] ? "." : "");

    private IEnumerable<string> StateLegend() => variables.Select((variable, i) => $"  state[{i}]  {variable.Name}"
            + string.Concat(variable.ValueNames?.Select(value => $", {Numbers.Whole(value.Key)} = {value.Value}") ?? []))
        .Prepend("state: each variable's value, with a Boolean as 0 or 1.");

    private IEnumerable<string> Legend() => result.Tree.IsController ? ["", TakenChoice.Meaning(result.Tree), TakenChoice.Use, .. StateLegend()] :
    [
        "",
        "Says whether a choice is good. Play uniformly among a state's good choices, or among all if none is good.",
        "action: the choice's label, or the empty string.",
        .. StateLegend(),
        "commands: for each module, the place, from 1, of its command that takes part in the choice, or 0 if none does.",
        .. modules.Select((command, i) => $"  commands[{i}]  {command.Module}"),
    ];

    private void Write(DecisionTree node, int number, string indent)
    {
        while (!node.IsLeaf)
        {
            var caveat = PlainTests.AsComputed(node.Test, vocabulary) is null ? "" : ", written out for the explored states";
            lines.AddRange(
                [indent + Comment(result.Words.Wording.Describe(node.Test) + caveat), $"{indent}if ({Condition(node.Test)})", indent + "{"]);
            Write(node.Yes, number + 1, indent + "    ");
            lines.AddRange([indent + "}", ""]);
            number += 1 + node.Yes.Size;
            node = node.No;
        }

        lines.Add($"{indent}return {Answer(node)}; {Comment(result.Words.OfLeaf(number))}");
    }

    private string Answer(DecisionTree leaf) => TakenChoice.TextOf(leaf.Takes) switch
    {
        { } text => Literal(text),
        null when leaf.IsController => isC ? "NULL" : "null",
        null => Truth(leaf.IsGood),
    };

    private string Truth(bool value) => value switch
    {
        true => isC ? "1" : "true",
        false => isC ? "0" : "false",
    };

    private string Condition(TreeTest test) => test switch
    {
        _ when PlainTests.AsComputed(test, vocabulary) is { } computed => PlainTests.CodeOf(computed, result.Chain.Space, Truth),
        VariableTest variable => $"state[{vocabulary.IndexOf(variable.Variable)}] <= {Numbers.Whole(variable.AtMost)}",
        ActionTest action => isC ? $"strcmp(action, {Literal(action.Action)}) == 0" : $"action == {Literal(action.Action)}",
        ModuleTest module => $"commands[{modules.FindIndex(command => command.Module == module.Module)}] != 0",
        CommandTest command => string.Join(" || ", ModulesWith(command).Select(module => $"commands[{module}] == {command.Command}")),
        _ => Expression(((ExpressionTest)test).Expression),
    };

    /// <summary>The places of the modules that have a command, or a copy of it.</summary>
    private IEnumerable<int> ModulesWith(CommandTest test) =>
        Enumerable.Range(0, modules.Count).Where(module => test.HoldsFor(new ChoiceKind(null, modules[module] with { Number = test.Command })));

    private string Expression(string text) =>
        vocabulary.AsComparison(text)?.CodeOfOrder(index => $"state[{index}]") ?? ((IModelOrigin)result.Chain.Space.Model).CodeOf(text, isC);

    /// <summary>A string. C escapes its bytes, and C# its UTF-16 units. A question mark might start a trigraph of C.</summary>
    private string Literal(string text)
    {
        var units = isC ? Encoding.UTF8.GetBytes(text).Select(unit => (char)unit) : text;
        return '"' + string.Concat(units.Select(unit => unit switch
        {
            >= ' ' and <= '~' and not ('"' or '\\' or '?') => unit.ToString(),
            _ when isC => "\\" + Convert.ToString(unit, 8).PadLeft(3, '0'),
            _ => $"\\u{(int)unit:x4}",
        })) + '"';
    }
}
