namespace Mdp.Search;

/// <summary>How much work a search has done, and whether more is likely to pay.</summary>
/// <param name="search">The search's tools.</param>
/// <param name="spent">The work so far, but for certifying.</param>
/// <param name="mostTests">The most tests that a tree may have.</param>
internal sealed class Effort(SearchContext search, Func<long> spent, int mostTests)
{
    private const int FruitlessIslandsPerTest = 14;

    /// <summary>A large tree is not given up on before this many batches of estimates, whatever they cost.</summary>
    private const int LeastBatches = 150;

    /// <summary>Whether the trees are controllers, whose edits cost several times as much to rank.</summary>
    private readonly bool isController = search.Features.IsController;
    private bool isOpening;
    private long certifying;
    private long? passedAt;
    private long improvedAt;
    private long workOfBatches;
    private int fruitlessIslands;

    public long Spent => spent() + certifying;

    /// <summary>The fewest tests of a tree that seems to pass, or <see cref="int.MaxValue"/>.</summary>
    public int Smallest { get; private set; } = int.MaxValue;

    /// <summary>The number of tests to beat, or to stay within.</summary>
    public int Aim => Math.Min(Smallest, mostTests);

    /// <summary>Where set, the main island stops for now once more than this is spent.</summary>
    public long? PauseAt { get; set; }

    /// <summary>The work that is left if nothing better turns up.</summary>
    public long Left => End - Spent;

    public bool IsOver => Aim == 0 || Left < 0 || fruitlessIslands > FruitlessIslandsPerTest * Math.Min(Aim, 16);

    /// <summary>
    /// The work after the last smaller tree. The ways to vary a small tree grow fast with its size. A large one is improved part by part,
    /// and needs little more than one of 15 tests.
    /// </summary>
    public long Patience
    {
        get
        {
            var (ifSmall, ifLarge) = (1e6 * Math.Pow(Aim, 2.7), 250e6 * Math.Sqrt(Math.Clamp(Aim, 30, 100)));
            var bySize = Math.Min(ifSmall, ifLarge) * (isController ? 2 : 1);
            var least = Math.Max(isController ? 500_000_000 : 60_000_000, Aim > Island.LargeTests ? workOfBatches : 0);
            return (long)Math.Max(Math.Max(bySize, improvedAt / 4.0), least);
        }
    }

    private long End
    {
        get
        {
            var hasCostlySteps = isController || workOfBatches > Work.ToShrink / 8;
            var ofShrinking = (passedAt ?? 0) + (hasCostlySteps && !search.Mdp.IsDear ? Work.ToShrinkByCostlySteps : Work.ToShrink);
            var ofPatience = isOpening ? long.MaxValue : improvedAt + Patience;
            return Aim == int.MaxValue ? Work.ToFind : Math.Min(ofShrinking, ofPatience);
        }
    }

    /// <summary>Makes the first steps, which patience does not cut short, and learns from them what estimates cost.</summary>
    public void Open(Action steps)
    {
        isOpening = true;
        steps();
        (isOpening, workOfBatches) = (false, Math.Min(LeastBatches * search.WorkOfEstimate, Work.ToShrink / 2));
    }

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
