namespace Mdp.Explain;

/// <summary>A tree with its estimated loss.</summary>
internal sealed class Entry(Sketch tree, double loss)
{
    public Sketch Tree => tree;

    public double Loss => loss;

    /// <summary>The breadth with which its edits have been tried; 0 if they have not.</summary>
    public int Breadth { get; set; }
}

/// <summary>For each number of tests, the trees of least loss so far. Of trees with one loss, only the most readable is kept.</summary>
internal sealed class Beams(Features features)
{
    private const int Capacity = 256;

    private readonly SortedList<int, List<Entry>> levels = [];

    /// <summary>The numbers of tests that have a tree, rising.</summary>
    public IList<int> Sizes => levels.Keys;

    public IReadOnlyList<Entry> this[int tests] => levels.GetValueOrDefault(tests) ?? [];

    public static bool AreEqual(double a, double b) => Math.Abs(a - b) <= 1e-9 * Math.Max(a, b);

    /// <summary>The loss that a tree must beat to be among the best <paramref name="width"/> of its size.</summary>
    public double Cutoff(int tests, int width) => this[tests] is var level && level.Count >= Math.Min(width, Capacity) ? level[Math.Min(width, Capacity) - 1].Loss * (1 + 1e-9) : double.PositiveInfinity;

    public bool ReadsBetter(Sketch a, Sketch b) => (features.Awkwardness(a), a.Depth).CompareTo((features.Awkwardness(b), b.Depth)) < 0;

    public void Add(Sketch tree, double loss)
    {
        if (!double.IsFinite(loss))
        {
            return;
        }

        levels.TryAdd(tree.Tests, []);
        var level = levels[tree.Tests];
        var at = level.FindIndex(entry => entry.Loss > loss || AreEqual(entry.Loss, loss));
        if (at >= 0 && AreEqual(level[at].Loss, loss))
        {
            level[at] = ReadsBetter(tree, level[at].Tree) ? new Entry(tree, loss) { Breadth = level[at].Breadth } : level[at];
            return;
        }

        level.Insert(at < 0 ? level.Count : at, new Entry(tree, loss));
        level.RemoveRange(Math.Min(level.Count, Capacity), Math.Max(0, level.Count - Capacity));
    }

    public void Remove(Entry entry) => levels[entry.Tree.Tests].Remove(entry);

    /// <summary>The best tree of each size that beats all smaller ones.</summary>
    public List<Entry> Front()
    {
        var front = new List<Entry>();
        foreach (var level in levels.Values.Where(level => level.Count > 0))
        {
            front.AddRange(front.Count == 0 || level[0].Loss < front[^1].Loss * (1 - 1e-6) ? [level[0]] : []);
        }

        return front;
    }
}
