using Mdp.Core;

namespace Mdp.Learning;

/// <summary>A question about a state and a choice.</summary>
public abstract record TreeTest
{
    private protected TreeTest()
    {
    }

    /// <summary>Among equal trees, the one whose tests rank lower reads better.</summary>
    internal int Awkwardness => this switch
    {
        ActionTest => 0,
        VariableTest or ModuleTest => 1,
        CommandTest { Copies: true } or ExpressionTest => 2,
        _ => 3,
    };

    /// <summary>The tests about choices that hold for a kind, the most readable first.</summary>
    /// <param name="kind">The kind of choice.</param>
    /// <param name="originals">The modules that have copies.</param>
    internal static IEnumerable<TreeTest> HoldingFor(ChoiceKind kind, IReadOnlySet<string> originals) =>
        new TreeTest?[] { kind.Label is null ? null : new ActionTest(kind.Label) }
        .Concat(kind.Commands.Select(command => new ModuleTest(command.Module)))
        .Concat(kind.Commands.Select(command => (command.CopyOf ?? command.Module) is var root && originals.Contains(root)
            ? new CommandTest(root, command.Number, Copies: true)
            : null))
        .Concat(kind.Commands.Select(command => new CommandTest(command.Module, command.Number)))
        .OfType<TreeTest>().Distinct();

    internal virtual bool Holds(ChoiceKind kind) => false;
}

/// <summary>Holds where a variable is at most a number. A Boolean counts as 0 or 1.</summary>
/// <param name="Variable">The variable's name.</param>
/// <param name="AtMost">The number.</param>
public sealed record VariableTest(string Variable, int AtMost) : TreeTest;

/// <summary>Holds where the choice has a label.</summary>
/// <param name="Action">The label.</param>
public sealed record ActionTest(string Action) : TreeTest
{
    internal override bool Holds(ChoiceKind kind) => kind.Label == Action;
}

/// <summary>Holds where a command of a module takes part in the choice.</summary>
/// <param name="Module">The module's name.</param>
public sealed record ModuleTest(string Module) : TreeTest
{
    internal override bool Holds(ChoiceKind kind) => kind.Commands.Any(command => command.Module == Module);
}

/// <summary>Holds where one command takes part in the choice.</summary>
/// <param name="Module">The module's name.</param>
/// <param name="Command">The command's place in the module, from 1.</param>
/// <param name="Copies">Whether the same command in a module renamed from this one counts too.</param>
public sealed record CommandTest(string Module, int Command, bool Copies = false) : TreeTest
{
    internal override bool Holds(ChoiceKind kind) => kind.Commands.Any(Covers);

    internal bool Covers(ModuleCommand command) => command.Number == Command && (command.Module == Module || (Copies && command.CopyOf == Module));
}

/// <summary>Holds where a PRISM expression holds in the state.</summary>
/// <param name="Expression">The expression.</param>
public sealed record ExpressionTest(string Expression) : TreeTest;
