using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// Local search with a beam for each size. A pass goes up the sizes, growing trees, and then down, shrinking them.
/// Beams soon fill with relatives of one tree, so the search runs many islands, each from a start of its own.
/// </summary>
/// <param name="search">The tools.</param>
/// <param name="random">Seeds the samples of decisions.</param>
/// <param name="mustStop">Asked after each batch, with the trees so far.</param>
internal sealed class Island(SearchContext search, Random random, Func<Island, bool> mustStop)
{
    private const int BatchParents = 8;

    private readonly Dictionary<ulong, double> tried = [];
    private bool isStopped;

    public Beams Beams { get; } = new(search.Features, search.AllowedLoss);

    /// <summary>No tree grows beyond this many tests.</summary>
    public int MostTests { get; init; } = int.MaxValue;

    /// <summary>A feature that no edit may bring in.</summary>
    public int? Banned { get; set; }

    private int Ceiling => Math.Min(Beams.Smallest - 1, MostTests);

    /// <summary>Takes in trees whose losses are known.</summary>
    public void Adopt(IEnumerable<Candidate> candidates)
    {
        foreach (var candidate in candidates.Where(candidate => double.IsFinite(candidate.Loss) && tried.TryAdd(candidate.Tree.Hash, double.PositiveInfinity)))
        {
            Beams.Add(candidate);
        }
    }

    public void Offer(IEnumerable<CompiledTree> trees) =>
        Admit([.. trees.Where(tree => tried.TryAdd(tree.Hash, double.PositiveInfinity)).Select(tree => new Trial(tree))]);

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
            if (Beams.Smallest < before)
            {
                (tests, steps) = (Beams.Smallest, -1);
            }
            else if (tests - 8 > MostTests)
            {
                (tests, steps) = (Beams.Sizes.LastOrDefault(size => size < tests, -1), -1);
            }
            else
            {
                tests--;
            }
        }

        return busy;
    }

    /// <summary>Tries the edits of the best trees of one size. False if all had been tried.</summary>
    private bool Expand(int tests, int width)
    {
        var parents = Beams[tests].Take(width).Select((candidate, place) => new Parent(candidate, Math.Clamp(width / (1 + place), 2, 16)))
            .Where(parent => parent.Candidate.Breadth * 2 <= parent.Breadth).ToList();
        foreach (var batch in parents.Chunk(BatchParents).TakeWhile(_ => !isStopped))
        {
            var proposals = search.Propose(batch,
                Math.Max(0, Ceiling - tests), Banned, random.NextDouble());
            var candidates = new List<Trial>();
            foreach (var ((parent, breadth), children) in batch.Zip(proposals))
            {
                parent.Breadth = breadth;
                foreach (var (gain, child) in children)
                {
                    // A larger tree must beat its parent, or it only carries a useless test along.
                    var cutoff = Math.Min(Beams.Cutoff(child.Tests, width > 1 ? 2 * width : 1),
                        child.Tests > tests ? parent.Loss * (1 - 1e-6) : double.PositiveInfinity);
                    if (tried.GetValueOrDefault(child.Hash, -1) < cutoff / 1.5)
                    {
                        tried[child.Hash] = cutoff;
                        candidates.Add(new Trial(child, cutoff));
                    }
                }
            }

            Admit(candidates);
        }

        return parents.Count > 0;
    }

    private void Admit(List<Trial> candidates)
    {
        foreach (var ((tree, _), loss) in candidates.Zip(search.Estimate(candidates)).Where(pair => double.IsFinite(pair.Second)))
        {
            tried[tree.Hash] = double.PositiveInfinity;
            Beams.Add(new Candidate(tree, loss));
        }

        isStopped = mustStop(this);
    }
}
