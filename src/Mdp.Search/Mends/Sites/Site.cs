using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Search;

/// <summary>A place where a guard can be strengthened: a command with all its copies, or else a label.</summary>
/// <param name="Choice">The test for its choices.</param>
/// <param name="Commands">Its commands in all modules, the original's first; none for a label that has no source.</param>
/// <param name="Lines">The lines of its commands.</param>
internal sealed record Site(TreeTest Choice, IReadOnlyList<ModuleCommand> Commands, IReadOnlyList<int> Lines)
{
    /// <summary>One command for each module that reads the guard under its own names. A label without a source has one copy, which is null.</summary>
    public IReadOnlyList<ModuleCommand?> Copies { get; } = Commands.Count == 0 ? [null] : [.. Commands.DistinctBy(command => command.Module)];

    /// <summary>The sites of the kinds of choice that were met.</summary>
    public static List<Site> Of(StateSpace space)
    {
        var met = space.Kinds.SelectMany(kind => kind.Commands).Where(command => command.Line > 0).ToHashSet();
        var all = (space.Model as ISourceModel)?.Commands ?? [.. met];

        // A family is a command with its copies in renamed modules.
        var families = all.Where(command => command.Line > 0).GroupBy(command => (Module: OriginalOf(command), command.Number))
            .Where(family => family.Any(met.Contains));
        var commands = families.Select(family => OfCommand([.. family.OrderBy(command => command.CopyOf is not null)], all)).OfType<Site>().ToList();

        // A choice with no command in any source goes by its label.
        var labels = space.Kinds.Where((kind, number) => !space.IsStaying(number) && !kind.Commands.Any(met.Contains))
            .SelectMany(TestsOf).Distinct().Select(test => new Site(test, [], []));
        return [.. commands, .. SharedLabels(commands, all), .. labels];
    }

    /// <summary>The places in <see cref="Copies"/> of those that take part in a kind of choice. Any of them can forbid it.</summary>
    public int[] CopiesIn(ChoiceKind kind)
    {
        if (Commands.Count == 0)
        {
            return Choice.HoldsFor(kind) ? [0] : [];
        }

        return [.. Copies.Index().Where(copy => kind.Commands.Any(own => own.Module == copy.Item!.Module && Commands.Contains(own)))
            .Select(copy => copy.Index)];
    }

    private static string OriginalOf(ModuleCommand command) => command.Renaming is null ? command.Module : command.CopyOf ?? command.Module;

    private static Site? OfCommand(List<ModuleCommand> family, IReadOnlyList<ModuleCommand> all)
    {
        var original = family[0];

        // An input-enabled automaton has a further edge, without a line, that a stronger guard would enable.
        if (all.Any(other => other.Line == 0 && other.Module == original.Module && other.Label == original.Label))
        {
            return null;
        }

        var hasOwnLine = original.Renaming is not null || all.Count(other => other.Line == original.Line) == 1;
        return new Site(new CommandTest(original.Module, original.Number, Copies: family.Count > 1), family, hasOwnLine ? [original.Line] : []);
    }

    /// <summary>A label that one module has on several commands is one thing to its author.</summary>
    private static IEnumerable<Site> SharedLabels(List<Site> commands, IReadOnlyList<ModuleCommand> all) => commands
        .Where(site => site.Commands is [{ Label: not null, Renaming: not null }]).GroupBy(site => (site.Commands[0].Module, site.Commands[0].Label))
        .Where(group => group.Count() > 1)
        .Select(group => all.Where(command => command.Module == group.Key.Module && command.Label == group.Key.Label).ToList())
        .Select(own => new Site(new ActionTest(own[0].Label!), own, [.. own.Select(command => command.Line).Distinct()]));

    private static IEnumerable<TreeTest> TestsOf(ChoiceKind kind) =>
        kind.Label is null ? kind.Commands.Select(command => new CommandTest(command.Module, command.Number)) : [new ActionTest(kind.Label)];
}
