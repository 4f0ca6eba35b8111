namespace Mdp.Core;

/// <summary>
/// Shares out the risk of one analysis among its simulations, however many there turn out to be. The n-th may be wrong with 1/(n(n+1)) of the risk.
/// These shares sum to at most 1, so by Bonferroni's inequality all the intervals hold at once with the stated confidence. Thread-safe.
/// </summary>
internal sealed class ConfidenceAccount
{
    private readonly Lock drawing = new();
    private int drawn;

    /// <summary>How many simulations have drawn a share.</summary>
    public int Drawn => drawn;

    /// <summary>The share of the simulation with this number, from 1.</summary>
    public static double ShareOf(int number) => 1 / (number * (number + 1.0));

    /// <summary>A number that no other simulation of the analysis has. It picks the simulation's share, and its runs.</summary>
    /// <param name="after">The last number that an earlier stage drew, which matters where that stage had a context of its own.</param>
    public int Draw(int after)
    {
        lock (drawing)
        {
            drawn = Math.Max(drawn, after) + 1;
            return drawn;
        }
    }
}
