namespace Mdp.Explain;

/// <summary>A tree with its estimated loss.</summary>
internal sealed class Entry(Sketch tree, double loss)
{
    public Sketch Tree => tree;

    public double Loss => loss;

    /// <summary>The breadth with which its edits have been tried; 0 if they have not.</summary>
    public int Breadth { get; set; }

    public bool IsCertified { get; set; }
}

/// <summary>For each number of tests, the trees of least loss so far. Of trees with one loss, only the most readable is kept.</summary>
internal sealed class Beams(Features features, double allowed)
{
    private const int Capacity = 128;

    private readonly SortedList<int, List<Entry>> levels = [];
    private readonly HashSet<(int Tests, float Loss)> refuted = [];

    /// <summary>The fewest tests of a tree that seems to pass, or <see cref="int.MaxValue"/>.</summary>
    public int Smallest { get; private set; } = int.MaxValue;

    /// <summary>The numbers of tests that have a tree, rising.</summary>
    public IList<int> Sizes => levels.Keys;

    public IReadOnlyList<Entry> this[int tests] => levels.GetValueOrDefault(tests) ?? [];

    private static bool AreEqual(double a, double b) => Math.Abs(a - b) <= 1e-9 * Math.Max(a, b);

    /// <summary>The loss that a tree must beat to be among the best <paramref name="width"/> of its size.</summary>
    public double Cutoff(int tests, int width) => this[tests] is var level && level.Count >= Math.Min(width, Capacity)
        ? level[Math.Min(width, Capacity) - 1].Loss * (1 + 1e-9)
        : double.PositiveInfinity;

    public bool ReadsBetter(Sketch a, Sketch b) => (features.Awkwardness(a), a.Depth).CompareTo((features.Awkwardness(b), b.Depth)) < 0;

    public double BestUpTo(int tests) =>
        Sizes.TakeWhile(size => size <= tests).Select(size => Cutoff(size, 1)).DefaultIfEmpty(double.PositiveInfinity).Min();

    public bool Holds(Entry entry) => this[entry.Tree.Tests].Any(other => AreEqual(other.Loss, entry.Loss));

    public void Add(Entry entry)
    {
        var (tree, loss) = (entry.Tree, entry.Loss);
        if (loss > 0 && loss <= allowed && refuted.Contains((tree.Tests, (float)loss)))
        {
            return;
        }

        levels.TryAdd(tree.Tests, []);
        var level = levels[tree.Tests];
        var at = level.FindIndex(other => other.Loss > loss || AreEqual(other.Loss, loss));
        if (at >= 0 && AreEqual(level[at].Loss, loss))
        {
            level[at] = ReadsBetter(tree, level[at].Tree) ? new Entry(tree, loss) { Breadth = level[at].Breadth } : level[at];
            return;
        }

        level.Insert(at < 0 ? level.Count : at, entry);
        level.RemoveRange(Math.Min(level.Count, Capacity), Math.Max(0, level.Count - Capacity));
        Smallest = loss <= allowed ? Math.Min(Smallest, tree.Tests) : Smallest;
    }

    /// <summary>Corrects an estimate that was too low. Trees of the same size and estimate are taken to play alike, and are kept out.</summary>
    public void Refute(Entry entry, double loss)
    {
        levels[entry.Tree.Tests].Remove(entry);
        refuted.Add((entry.Tree.Tests, (float)entry.Loss));
        Add(new Entry(entry.Tree, loss) { IsCertified = true });
        Smallest = Sizes.FirstOrDefault(size => this[size] is [var first, ..] && first.Loss <= allowed, int.MaxValue);
    }

    /// <summary>The best tree of each size that beats all smaller ones.</summary>
    public List<Entry> Front()
    {
        var front = new List<Entry>();
        foreach (var level in levels.Values.Where(level => level.Count > 0))
        {
            if (front.Count == 0 || level[0].Loss < front[^1].Loss * (1 - 1e-6) || level[0].Tree.Tests == Smallest)
            {
                front.Add(level[0]);
            }
        }

        return front;
    }
}
