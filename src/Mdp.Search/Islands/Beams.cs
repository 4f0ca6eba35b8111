using Mdp.Core;

namespace Mdp.Search;

/// <summary>A tree with its estimated loss.</summary>
internal sealed class Candidate(CompiledTree tree, double loss)
{
    public CompiledTree Tree => tree;

    public double Loss => loss;

    /// <summary>The breadth with which its edits have been tried; 0 if they have not.</summary>
    public int Breadth { get; set; }

    public bool IsCertified { get; set; }
}

/// <summary>For each number of tests, the trees of least loss so far. Of trees with one loss, only the most readable is kept.</summary>
internal sealed class Beams(FeatureTable features, double allowed, EstimateAccuracy accuracy)
{
    private const int Capacity = 128;

    private readonly SortedList<int, List<Candidate>> levels = [];
    private readonly List<Candidate> refuted = [];

    /// <summary>The fewest tests of a tree that seems to pass, or <see cref="int.MaxValue"/>.</summary>
    public int Smallest { get; private set; } = int.MaxValue;

    /// <summary>The numbers of tests that have a tree, rising.</summary>
    public IList<int> Sizes => levels.Keys;

    public IReadOnlyList<Candidate> this[int tests] => levels.GetValueOrDefault(tests) ?? [];

    /// <summary>A loss below this is less than a tree's by more than chance.</summary>
    public double ClearlyBelow(Candidate candidate) => candidate.Loss * (1 - Math.Max(accuracy.Resolution(candidate.Tree.Tests), 1e-6));

    /// <summary>The loss that a tree must beat to be among the best <paramref name="width"/> of its size.</summary>
    public double Cutoff(int tests, int width) => this[tests] is var level && level.Count >= Math.Min(width, Capacity)
        ? level[Math.Min(width, Capacity) - 1].Loss * (1 + accuracy.Resolution(tests))
        : double.PositiveInfinity;

    public bool ReadsBetter(CompiledTree a, CompiledTree b) => (features.Awkwardness(a), a.Depth).CompareTo((features.Awkwardness(b), b.Depth)) < 0;

    public double BestUpTo(int tests) =>
        Sizes.TakeWhile(size => size <= tests).Select(size => Cutoff(size, 1)).DefaultIfEmpty(double.PositiveInfinity).Min();

    public bool Holds(Candidate candidate) => this[candidate.Tree.Tests].Any(other => LosesAsMuch(other, candidate.Loss));

    public void Add(Candidate candidate)
    {
        var (tree, loss) = (candidate.Tree, candidate.Loss);
        if (loss > 0 && loss <= allowed && refuted.Exists(other => other.Tree.Tests == tree.Tests && LosesAsMuch(other, loss)))
        {
            return;
        }

        levels.TryAdd(tree.Tests, []);
        var level = levels[tree.Tests];
        var at = level.FindIndex(other => other.Loss > loss || LosesAsMuch(other, loss));
        if (at >= 0 && LosesAsMuch(level[at], loss))
        {
            level[at] = ReadsBetter(tree, level[at].Tree) ? new Candidate(tree, loss) { Breadth = level[at].Breadth } : level[at];
            return;
        }

        level.Insert(at < 0 ? level.Count : at, candidate);
        level.RemoveRange(Math.Min(level.Count, Capacity), Math.Max(0, level.Count - Capacity));
        Smallest = loss <= allowed ? Math.Min(Smallest, tree.Tests) : Smallest;
    }

    /// <summary>Corrects an estimate that was too low. Trees of the same size and estimate are taken to play alike, and are kept out.</summary>
    public void Refute(Candidate candidate, double loss)
    {
        levels[candidate.Tree.Tests].Remove(candidate);
        refuted.Add(candidate);
        Add(new Candidate(candidate.Tree, loss) { IsCertified = true });
        Smallest = Sizes.FirstOrDefault(size => this[size] is [var first, ..] && first.Loss <= allowed, int.MaxValue);
    }

    /// <summary>The tree of least loss with at most some tests.</summary>
    public Candidate? BestWithin(int tests) => Front().FindLast(candidate => candidate.Tree.Tests <= tests);

    /// <summary>A tree of one of the three largest sizes on the front within some tests, and more likely a better one.</summary>
    public Candidate Pick(int tests, Random random)
    {
        var front = Front().FindAll(candidate => candidate.Tree.Tests <= tests);
        var level = this[front[Math.Max(0, front.Count - 1 - random.Next(3))].Tree.Tests];
        return level[(int)(Math.Min(level.Count, 8) * Math.Pow(random.NextDouble(), 2))];
    }

    /// <summary>The best tree of each size that beats all smaller ones.</summary>
    public List<Candidate> Front()
    {
        var front = new List<Candidate>();
        foreach (var level in levels.Values.Where(level => level.Count > 0))
        {
            if (front.Count == 0 || level[0].Loss < ClearlyBelow(front[^1]) || level[0].Tree.Tests == Smallest)
            {
                front.Add(level[0]);
            }
        }

        return front;
    }

    private bool LosesAsMuch(Candidate candidate, double loss) => candidate.Loss <= allowed == loss <= allowed
        && Math.Abs(candidate.Loss - loss) <= accuracy.Resolution(candidate.Tree.Tests) * Math.Max(candidate.Loss, loss);
}
