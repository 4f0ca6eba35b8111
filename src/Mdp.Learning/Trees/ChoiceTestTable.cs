using Mdp.Core;

namespace Mdp.Learning;

/// <summary>Every test about a choice that holds for some of a list of kinds. Immutable.</summary>
public sealed class ChoiceTestTable
{
    private readonly int[][] ofKind;

    private ChoiceTestTable(TreeTest[] tests, int[][] ofKind)
    {
        Tests = tests;
        this.ofKind = ofKind;
    }

    /// <summary>The tests, the most readable first: labels, modules, commands with their copies, and single commands.</summary>
    public IReadOnlyList<TreeTest> Tests { get; }

    /// <summary>The table for these kinds.</summary>
    public static ChoiceTestTable Of(IReadOnlyList<ChoiceKind> kinds)
    {
        var originals = kinds.SelectMany(kind => kind.Commands).Select(command => command.CopyOf).OfType<string>().ToHashSet();
        var holding = kinds.Select(kind => TestsOf(kind, originals).Distinct().ToList()).ToList();
        TreeTest[] tests = [.. holding.SelectMany(own => own).Distinct().OrderBy(test => test.ReadingEffort())];
        var numbers = tests.Index().ToDictionary(test => test.Item, test => test.Index);
        return new ChoiceTestTable(tests, [.. holding.Select(own => own.Select(test => numbers[test]).ToArray())]);
    }

    /// <summary>The places in <see cref="Tests"/> of those that hold for the kind at this place in the list.</summary>
    public ReadOnlySpan<int> HoldingFor(int kind) => ofKind[kind];

    private static IEnumerable<TreeTest> TestsOf(ChoiceKind kind, HashSet<string> originals) =>
    [
        .. kind.Label is { } label ? [new ActionTest(label)] : Array.Empty<TreeTest>(),
        .. kind.Commands.Select(command => new ModuleTest(command.Module)),
        .. kind.Commands.Where(command => originals.Contains(command.CopyOf ?? command.Module))
            .Select(command => new CommandTest(command.CopyOf ?? command.Module, command.Number, Copies: true)),
        .. kind.Commands.Select(command => new CommandTest(command.Module, command.Number)),
    ];
}
