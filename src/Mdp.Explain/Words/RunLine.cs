namespace Mdp.Explain;

/// <summary>One line of a run as people see it: a step, or several folded into one.</summary>
public sealed class RunLine
{
    internal RunLine(int first, int count, string choice)
    {
        First = first;
        Count = count;
        Choice = choice;
    }

    /// <summary>The numbers of its steps, from 1, as in <c>4</c> or <c>2-5</c>.</summary>
    public string Steps => Count == 1 ? $"{First}" : $"{First}-{First + Count - 1}";

    /// <summary>What was chosen.</summary>
    public string Choice { get; }

    /// <summary>The variables that change, with their last values.</summary>
    public string Changes => string.Join(", ", ChangeList);

    /// <summary>The probability of all its steps, which may be too small for a double; <see langword="null"/> where they are sure.</summary>
    public string? Chance { get; internal init; }

    /// <summary>The <see cref="LeafInsight.Node"/> of the leaf that judged them, if any.</summary>
    public int? Leaf { get; internal init; }

    /// <summary>The modules or parties that take part.</summary>
    public IReadOnlyList<string> Parties { get; internal init; } = [];

    /// <summary>Whether its steps are the environment's.</summary>
    public bool IsEnvironment { get; internal init; }

    /// <summary>Whether the first mend changes one of its steps.</summary>
    public bool IsMended { get; internal init; }

    /// <summary>Whether it is part of the loop of a run that never ends.</summary>
    public bool Repeats { get; internal init; }

    /// <summary>The state after it: each variable with its value, and whether this line changed it.</summary>
    public IReadOnlyList<(string Name, string Value, bool HasChanged)> State { get; internal init; } = [];

    internal IReadOnlyList<string> ChangeList { get; init; } = [];

    internal int First { get; }

    internal int Count { get; }
}
