using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Search;

/// <summary>"Never take this choice when this holds", with what the model that obeys it is proved to achieve. Immutable.</summary>
public sealed class Prevention
{
    internal Prevention(TreeTest choice, IReadOnlyList<string> conditions, string when, IReadOnlyList<int> lines)
    {
        Choice = choice;
        Conditions = conditions;
        When = when;
        Lines = lines;
    }

    /// <summary>The choices that it is about.</summary>
    public TreeTest Choice { get; }

    /// <summary>
    /// The conjunction of <see cref="Conditions"/>, or <c>true</c>. For a model in C# it is spelled as C#, and otherwise as PRISM, with the names on
    /// <see cref="Lines"/>: putting <c>!(When) &amp;</c> before the guard there mends the model, and all copies of the module with it.
    /// </summary>
    public string When { get; }

    /// <summary>At most three comparisons, all of which hold where the choice is forbidden.</summary>
    public IReadOnlyList<string> Conditions { get; }

    /// <summary>The lines on which the commands to change start. A model without source has none.</summary>
    public IReadOnlyList<int> Lines { get; }

    /// <summary>Bounds on the optimum of the mended model.</summary>
    public Interval Optimum { get; internal init; }

    /// <summary>Whether every strategy of the mended model keeps the bound; <see langword="null"/> if that is undecided.</summary>
    public bool? Holds { get; internal init; }

    /// <summary>The share of the model's reachable pairs of a state and a choice that it removes.</summary>
    public double Forbids { get; internal init; }

    /// <summary>The states that the mended model reaches, and in which it removes every choice.</summary>
    public int Deadlocks { get; internal init; }

    /// <summary>Whether it works by keeping the system from doing most of what it did.</summary>
    public bool StopsSystem { get; internal init; }

    /// <summary>The commands or actions that could be taken without heading for the fault, and are now never taken.</summary>
    public IReadOnlyList<TreeTest> LostChoices { get; internal init; } = [];

    /// <summary>Likewise the values that Booleans, enums and other small variables now never have, as <c>outcome=1</c>.</summary>
    public IReadOnlyList<string> LostValues { get; internal init; } = [];

    internal Restriction Restriction { get; init; } = null!;

    /// <summary>The states that the mended model reaches before its runs end.</summary>
    internal int States { get; init; }

    /// <summary>Whether it forbids a step that can lead straight to the fault.</summary>
    internal bool IsAtLastStep { get; init; }
}

/// <summary>The preventions of a broken bound, and what else the search for them has shown. Immutable.</summary>
public sealed class PreventionResult
{
    internal PreventionResult()
    {
    }

    /// <summary>Up to five, best first.</summary>
    public IReadOnlyList<Prevention> Preventions { get; internal init; } = [];

    /// <summary>Bounds on what the strategy achieves that avoids the fault best.</summary>
    public Interval Safest { get; internal init; }

    /// <summary>Whether any strategy keeps the bound; <see langword="null"/> if that is undecided.</summary>
    public bool? IsAvoidable { get; internal init; }

    /// <summary>
    /// Whether all reachable states were explored. If not, <see cref="Prevention.Forbids"/> and <see cref="Prevention.Deadlocks"/> count those that
    /// were.
    /// </summary>
    public bool CountsAllStates { get; internal init; }

    /// <summary>Whether the search ran to its end on all the states that matter, within its allowance of work.</summary>
    public bool IsFinished { get; internal init; }
}
