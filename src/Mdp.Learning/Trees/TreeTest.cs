using System.ComponentModel;
using Mdp.Core;

namespace Mdp.Learning;

/// <summary>A question about a state and a choice.</summary>
public abstract record TreeTest : IStoredTest<TreeTest>
{
    private protected TreeTest()
    {
    }

    /// <summary>How hard the test is to read, from 0 for a label. Among equal trees, the one with the least sum is preferred.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public int Awkwardness => this.ReadingEffort();

    int IStoredTest.Effort => this switch
    {
        ActionTest => 0,
        VariableTest or ModuleTest => 1,
        CommandTest { Copies: true } or ExpressionTest => 2,
        _ => 3,
    };

    /// <summary>Whether it is a test of a label, a module or a command.</summary>
    internal bool IsOfChoice => this is ActionTest or ModuleTest or CommandTest;

    /// <summary>Whether the test holds for a kind of choice in every state. A test that looks at the state never does.</summary>
    public bool HoldsFor(ChoiceKind kind) => Holds(kind ?? throw new ArgumentNullException(nameof(kind)));

    static TreeTest IStoredTest<TreeTest>.Of(Feature feature, int threshold) =>
        feature.IsCondition ? new ExpressionTest(feature.Name) : VariableTest.On(feature.Column, threshold);

    FeatureTest IStoredTest.Resolve(Vocabulary vocabulary) => new TestResolver(vocabulary, "tests").Resolve(this, place: null);

    internal virtual bool Holds(ChoiceKind kind) => false;

    /// <summary>Prints nothing: only a derived test's own members say which test it is.</summary>
    protected virtual bool PrintMembers(System.Text.StringBuilder builder) => false;
}

/// <summary>Holds where a variable is at most a number. A Boolean counts as 0 or 1.</summary>
/// <param name="Variable">The variable's name.</param>
/// <param name="AtMost">The number.</param>
public sealed record VariableTest(string Variable, int AtMost) : TreeTest
{
    /// <summary>
    /// For an enum of a model in C#, the members that pass. They keep the test's meaning when the enum is reordered, and do not count in equality.
    /// </summary>
    internal IReadOnlyList<string>? Members { get; init; }

    /// <summary>The test of a variable that, if that is an enum of a model in C#, keeps its meaning when the enum's members are reordered.</summary>
    public static VariableTest On(Variable variable, int atMost) => new((variable ?? throw new ArgumentNullException(nameof(variable))).Name, atMost)
    {
        Members = variable is { IsCSharp: true, ValueNames: not null } ? variable.NamesBetween(int.MinValue, atMost) : null,
    };

    /// <inheritdoc/>
    public bool Equals(VariableTest? other) => other is not null && (Variable, AtMost) == (other.Variable, other.AtMost);

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Variable, AtMost);
}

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

/// <summary>Holds where a condition holds: a PRISM expression, or for a model in C# one of its tests.</summary>
/// <param name="Expression">The expression.</param>
public sealed record ExpressionTest(string Expression) : TreeTest;
