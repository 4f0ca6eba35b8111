namespace Mdp.Explain;

/// <summary>
/// Local search with a beam for each size. A pass goes up the sizes, growing trees, and then down, shrinking them.
/// Beams soon fill with relatives of one tree, so the search runs many islands, each from a start of its own.
/// </summary>
/// <param name="workshop">The tools.</param>
/// <param name="random">Seeds the samples of decisions.</param>
/// <param name="mustStop">Asked after each batch, with the trees so far.</param>
internal sealed class Island(Workshop workshop, Random random, Func<Island, bool> mustStop)
{
    private const int BatchParents = 8;

    private readonly Dictionary<ulong, double> tried = [];
    private bool isStopped;

    public Beams Beams { get; } = new(workshop.Features, workshop.Allowed);

    /// <summary>No tree grows beyond this many tests.</summary>
    public int MostTests { get; init; } = int.MaxValue;

    /// <summary>A feature that no edit may bring in, or -1.</summary>
    public int Banned { get; set; } = -1;

    private int Ceiling => Math.Min(Beams.Smallest - 1, MostTests);

    /// <summary>Takes in trees whose losses are known.</summary>
    public void Adopt(IEnumerable<Entry> entries)
    {
        foreach (var entry in entries.Where(entry => double.IsFinite(entry.Loss) && tried.TryAdd(entry.Tree.Hash, double.PositiveInfinity)))
        {
            Beams.Add(entry);
        }
    }

    public void Offer(IEnumerable<Sketch> trees) =>
        Admit([.. trees.Where(tree => tried.TryAdd(tree.Hash, double.PositiveInfinity)).Select(tree => (tree, double.PositiveInfinity))]);

    /// <summary>Goes up the sizes while that still helps. False if there was nothing left to try.</summary>
    public bool Climb(int width)
    {
        var busy = false;
        for (var (tests, stalled) = (Beams.Sizes.FirstOrDefault(), 0); tests <= Ceiling && stalled < 4 + width && !isStopped; tests++)
        {
            busy |= Expand(tests, width);
            stalled = Beams.BestUpTo(tests + 1) < Beams.BestUpTo(tests) * 0.995 || tests > Ceiling - 8 ? 0 : stalled + 1;
        }

        return busy;
    }

    /// <summary>Goes down from the smallest tree that passes, for some sizes. While cuts keep passing, it skips the sizes between.</summary>
    public bool Descend(int width, int sizes)
    {
        var busy = false;
        var tests = Beams.Smallest < int.MaxValue ? Beams.Smallest : Beams.Front().LastOrDefault()?.Tree.Tests ?? -1;
        for (var steps = 0; tests >= 0 && steps < sizes && !isStopped; steps++)
        {
            var before = Beams.Smallest;
            busy |= Expand(tests, width);
            (tests, steps) = Beams.Smallest < before ? (Beams.Smallest, -1) : tests - 8 > MostTests
                ? (Beams.Sizes.LastOrDefault(size => size < tests, -1), -1)
                : (tests - 1, steps);
        }

        return busy;
    }

    /// <summary>Tries the edits of the best trees of one size. False if all had been tried.</summary>
    private bool Expand(int tests, int width)
    {
        var parents = Beams[tests].Take(width).Select((entry, place) => (Entry: entry, Breadth: Math.Clamp(width / (1 + place), 2, 16)))
            .Where(parent => parent.Entry.Breadth * 2 <= parent.Breadth).ToList();
        foreach (var batch in parents.Chunk(BatchParents).TakeWhile(_ => !isStopped))
        {
            var proposals = workshop.Propose([.. batch.Select(parent => (parent.Entry.Tree, parent.Breadth))],
                Math.Max(0, Ceiling - tests), Banned, random.NextDouble());
            var candidates = new List<(Sketch Tree, double Cutoff)>();
            foreach (var ((parent, breadth), children) in batch.Zip(proposals))
            {
                parent.Breadth = breadth;
                foreach (var child in children)
                {
                    // A larger tree must beat its parent, or it only carries a useless test along.
                    var cutoff = Math.Min(Beams.Cutoff(child.Tests, width > 1 ? 2 * width : 1),
                        child.Tests > tests ? parent.Loss * (1 - 1e-6) : double.PositiveInfinity);
                    if (tried.GetValueOrDefault(child.Hash, -1) < cutoff / 1.5)
                    {
                        tried[child.Hash] = cutoff;
                        candidates.Add((child, cutoff));
                    }
                }
            }

            Admit(candidates);
        }

        return parents.Count > 0;
    }

    private void Admit(List<(Sketch Tree, double Cutoff)> candidates)
    {
        foreach (var ((tree, _), loss) in candidates.Zip(workshop.Estimate(candidates)).Where(pair => double.IsFinite(pair.Second)))
        {
            tried[tree.Hash] = double.PositiveInfinity;
            Beams.Add(new Entry(tree, loss));
        }

        isStopped = mustStop(this);
    }
}
