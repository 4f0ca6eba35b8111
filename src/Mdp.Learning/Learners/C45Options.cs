namespace Mdp.Learning;

/// <summary>The two parameters of C4.5.</summary>
public sealed record C45Options
{
    /// <summary>M: the least weight on each side of a test. 2 by default.</summary>
    public double LeastLeafWeight
    {
        get;
        init => field = value >= 0 ? value : throw new ArgumentOutOfRangeException(nameof(LeastLeafWeight), value, "A weight cannot be negative.");
    } = 2;

    /// <summary>C: the confidence of pruning, above 0 and at most 0.5. A smaller one prunes more. 0.0001 by default.</summary>
    public double Confidence
    {
        get;
        init => field = value is > 0 and <= 0.5
            ? value
            : throw new ArgumentOutOfRangeException(nameof(Confidence), value, "The confidence must be above 0 and at most 0.5.");
    } = 1e-4;
}
