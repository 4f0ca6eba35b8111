using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Search;

/// <summary>What a change does.</summary>
public enum ChangeKind
{
    /// <summary>A choice is never taken when a condition holds.</summary>
    Guard,

    /// <summary>A choice leaves a variable as it is, always or when a condition holds.</summary>
    Keep,

    /// <summary>A constant gets another value.</summary>
    Constant,
}

/// <summary>One change to a model, small enough to type. Immutable.</summary>
public sealed class Change
{
    internal Change(ChangeKind kind) => Kind = kind;

    /// <summary>What it does.</summary>
    public ChangeKind Kind { get; }

    /// <summary>The choices that it is about; <see langword="null"/> for a constant.</summary>
    public TreeTest? Choice { get; internal init; }

    /// <summary>
    /// The variable that is kept, or the constant. In C# it is a member's path, such as <c>Nodes[*].VotedFor</c>. A guard has none.
    /// </summary>
    public string? Name { get; internal init; }

    /// <summary>The constant's new value.</summary>
    public double? Value { get; internal init; }

    /// <summary>The conjunction of <see cref="Conditions"/> in the model's language, or <c>true</c>.</summary>
    public string When { get; internal init; } = "true";

    /// <summary>At most three comparisons, all of which hold where the change applies. They use the names on <see cref="Lines"/>.</summary>
    public IReadOnlyList<string> Conditions { get; internal init; } = [];

    /// <summary>The lines on which the commands to change start. A model without source has none.</summary>
    public IReadOnlyList<int> Lines { get; internal init; } = [];
}

/// <summary>One to four changes, made together, after which the bound is proved to hold. Immutable.</summary>
public sealed class Mend
{
    private readonly Lazy<IModel> model;

    internal Mend(IReadOnlyList<Change> changes, Func<IModel> makeModel)
    {
        Changes = changes;
        model = new(makeModel);
    }

    /// <summary>The changes.</summary>
    public IReadOnlyList<Change> Changes { get; }

    /// <summary>Bounds on the optimum of the mended model or, where a strategy was given, on that strategy's value there.</summary>
    public Interval Optimum { get; internal init; }

    /// <summary>
    /// What it takes from the system, one sentence each. It is empty if no state is left without a choice, each label and command that a run
    /// could reach before the fault can still be reached, and each property that was to be kept holds.
    /// </summary>
    public IReadOnlyList<string> Loses { get; internal init; } = [];

    /// <summary>The mended model, to check or to ask for the next fault. For a file or a model in C#, it has the type of the original.</summary>
    public IModel Model => model.Value;

    /// <summary>The model's source with the changes typed in; <see langword="null"/> unless that is in the PRISM language.</summary>
    public string? Source { get; internal init; }
}

/// <summary>What a search for mends has found. Immutable.</summary>
public sealed class MendResult
{
    internal MendResult()
    {
    }

    /// <summary>Up to five, best first.</summary>
    public IReadOnlyList<Mend> Mends { get; internal init; } = [];

    /// <summary>The best single guards, also those that only help; <see langword="null"/> unless the problem had its optimum.</summary>
    public PreventionResult? Preventions { get; internal init; }

    /// <summary>Whether the search had tried all that it meant to, or had found a mend that loses nothing, when its work ran out.</summary>
    public bool IsFinished { get; internal init; }
}
