using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Explain;

/// <summary>Short names for choices: a label where that is enough, and otherwise a line.</summary>
internal sealed class ChoiceNames(TreeWording wording)
{
    public string Of(TreeTest test) => test switch
    {
        ActionTest action => $"`{action.Action}`",
        ModuleTest module => $"a move of {module.Module}",
        _ => Of((CommandTest)test),
    };

    /// <summary>The commands that the tests name by their lines, each with its full text.</summary>
    public IEnumerable<string> Legend(IEnumerable<TreeTest?> tests) => tests.OfType<CommandTest>().Select(wording.CommandOf).OfType<ModuleCommand>()
        .Where(command => command.Line > 0).Distinct().OrderBy(command => command.Line)
        .Select(command => PlainText.Of($"{PlaceOf(command)}: {command.Text}"));

    private string Of(CommandTest test)
    {
        if (wording.CommandOf(test) is not { Line: > 0 } command)
        {
            return wording.DescribeCommand(test, "`");
        }

        var hasCopies = test.Copies && wording.Commands.Any(other => other != command && test.HoldsFor(new ChoiceKind(null, other)));
        return (command.Label, hasCopies) switch
        {
            (null, true) => $"the command on {LineOf(command)} (in {command.Module} or a copy)",
            (null, false) => $"the command on {PlaceOf(command)}",
            (var label, true) => $"`{label}` ({LineOf(command)}, in {command.Module} or a copy)",
            (var label, false) => $"`{label}` ({PlaceOf(command)})",
        };
    }

    private string LineOf(ModuleCommand command) => wording.Commands.Count(other => other.Line == command.Line && other.Module == command.Module) > 1
        ? $"line {command.Line} (#{command.Number})"
        : $"line {command.Line}";

    private string PlaceOf(ModuleCommand command) =>
        wording.Commands.Any(other => other.Line == command.Line && other.Module != command.Module)
            ? $"{LineOf(command)} of {command.Module}"
            : LineOf(command);
}
