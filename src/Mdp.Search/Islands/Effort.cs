namespace Mdp.Search;

/// <summary>How much work a search has done, and whether more is likely to pay.</summary>
/// <param name="spent">The work so far, but for certifying.</param>
/// <param name="mostTests">The most tests that a tree may have.</param>
/// <param name="isController">Whether the trees are controllers, whose edits cost several times as much to rank.</param>
internal sealed class Effort(Func<long> spent, int mostTests, bool isController)
{
    private const long PatienceForOneTest = 4_000_000;
    private const long MostPatience = 3_000_000_000;
    private const double PatienceGrowth = 2.4;
    private const int FruitlessIslandsPerTest = 14;

    private readonly long leastPatience = isController ? 500_000_000 : 60_000_000;
    private long certifying;
    private long? passedAt;
    private long improvedAt;
    private int fruitlessIslands;

    public long Spent => spent() + certifying;

    /// <summary>The fewest tests of a tree that seems to pass, or <see cref="int.MaxValue"/>.</summary>
    public int Smallest { get; private set; } = int.MaxValue;

    /// <summary>The number of tests to beat, or to stay within.</summary>
    public int Aim => Math.Min(Smallest, mostTests);

    /// <summary>Where set, the main island stops for now once more than this is spent.</summary>
    public long? PauseAt { get; set; }

    /// <summary>The work that is left if nothing better turns up.</summary>
    public long Left => (Aim == int.MaxValue ? Work.ToFind : Math.Min((passedAt ?? 0) + Work.ToShrink, improvedAt + Patience)) - Spent;

    public bool IsOver => Aim == 0 || Left < 0 || fruitlessIslands > FruitlessIslandsPerTest * Math.Min(Aim, 16);

    /// <summary>The work after the last smaller tree. A larger tree has more room to shrink, and so gets more.</summary>
    public long Patience =>
        (long)Math.Clamp(Math.Max(PatienceForOneTest * Math.Pow(Aim, PatienceGrowth), improvedAt / 4.0), leastPatience, MostPatience);

    public void AddCertifying(long work) => certifying += work;

    public void AddIslands(int count) => fruitlessIslands += count;

    /// <summary>Takes note of the smallest tree that now seems to pass.</summary>
    public void Note(int smallest)
    {
        passedAt ??= smallest < int.MaxValue ? Spent : null;
        if (smallest < Smallest)
        {
            (improvedAt, fruitlessIslands) = (Spent, 0);
        }

        Smallest = smallest;
    }
}
