namespace Mdp.Core;

/// <summary>
/// How a solver's values become the user's, on a graph whose rewards were changed so that none is negative:
/// take the state's offset off, and then change the sign if the rewards were negated.
/// </summary>
/// <param name="offsets">Bounds on the offset, by the numbers of the states. Of a state past their end, nothing is known.</param>
internal sealed class RewardConversion(Interval[] offsets)
{
    /// <summary>For a graph with a frontier, beyond which rewards may have any sign.</summary>
    public static RewardConversion Unknown => new([]);

    /// <summary>Whether the rewards were negated. The direction is then the opposite of the user's.</summary>
    public bool IsNegated { get; init; }

    /// <summary>By how much, relatively, the changed rewards may be off.</summary>
    public double RelativeError { get; init; }

    public Interval OffsetOf(int state) => state < offsets.Length ? offsets[state] : Goal.AnyNumber;
}
