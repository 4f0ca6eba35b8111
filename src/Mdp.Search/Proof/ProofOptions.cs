namespace Mdp.Search;

/// <summary>How far a proof of size goes.</summary>
public sealed record ProofOptions
{
    /// <summary>The counted work after which the proof stops; 30 billion units by default. It is the same on any machine.</summary>
    public long MaxWork { get; init => field = Positive(value, nameof(MaxWork)); } = 30_000_000_000;

    /// <summary>The same for <see cref="SizeProof.BestOfEachSize"/>; 2 billion units by default.</summary>
    public long MaxWorkForCurve { get; init => field = Positive(value, nameof(MaxWorkForCurve)); } = 2_000_000_000;

    private static long Positive(long work, string name) =>
        work > 0 ? work : throw new ArgumentOutOfRangeException(name, "The value must be at least 1.");
}
