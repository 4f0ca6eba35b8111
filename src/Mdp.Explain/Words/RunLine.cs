namespace Mdp.Explain;

/// <summary>One line of a run as people see it: a step, or several folded into one.</summary>
public sealed class RunLine
{
    internal RunLine(int first, int count, string choice, string changes, string? chance, int? leaf) =>
        (First, Count, Choice, Changes, Chance, Leaf) = (first, count, choice, changes, chance, leaf);

    /// <summary>The numbers of its steps, from 1, as in <c>4</c> or <c>2-5</c>.</summary>
    public string Steps => Count == 1 ? $"{First}" : $"{First}-{First + Count - 1}";

    /// <summary>What was chosen.</summary>
    public string Choice { get; }

    /// <summary>The variables that change, with their last values.</summary>
    public string Changes { get; }

    /// <summary>The probability of all its steps, which may be too small for a double; <see langword="null"/> where they are sure.</summary>
    public string? Chance { get; }

    /// <summary>The <see cref="LeafInsight.Node"/> of the leaf that judged them, if any.</summary>
    public int? Leaf { get; }

    internal int First { get; }

    internal int Count { get; }
}
