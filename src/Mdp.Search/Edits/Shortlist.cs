using System.Runtime.Intrinsics;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>What an edit does to the number of tests, where it does not cut any.</summary>
internal enum EditFamily
{
    Change,
    Grow,
    GrowTwice,
}

/// <summary>The best few edits of one tree in each family, by each of the two costs. Edits of equal gain count as one.</summary>
internal sealed class Shortlist(CompiledTree tree, int breadth)
{
    private const int TestsPerFurtherCut = 8;

    private readonly List<Edit>[] lists = [[], [], [], [], [], []];
    private readonly List<Cut> cuts = [];

    public bool Wants(EditFamily family, Vector128<double> gain) => Wants(family, 0, gain) || Wants(family, 1, gain);

    public void Add(EditFamily family, int node, Vector128<double> gain, CompiledTree subtree)
    {
        for (var lane = 0; lane < 2; lane++)
        {
            if (Wants(family, lane, gain))
            {
                Insert(lists[(2 * (int)family) + lane], lane, new Edit(node, gain, subtree), Capacity(family));
            }
        }
    }

    /// <summary>An edit that replaces a subtree by a smaller one.</summary>
    public void AddCut(int node, CompiledTree old, Vector128<double> gain, CompiledTree subtree) =>
        cuts.Add(new Cut(new Edit(node, gain, subtree), old.Size, old.Tests - subtree.Tests));

    public List<ScoredTree> Trees()
    {
        var trees = lists.SelectMany(list => list).Select(Applied).ToList();
        // In a large tree, many cuts seem to gain by one cost and do not. Those that change nothing by the exact cost must not be crowded out.
        Func<Vector128<double>, double>[] merits = [gain => gain[0], gain => gain[1], gain => -Math.Abs(gain[1])];
        foreach (var merit in merits.Take(Island.IsLarge(tree) ? 3 : 2))
        {
            var cheapest = cuts.OrderByDescending(cut => merit(cut.Edit.Gain) / cut.Saved).ThenByDescending(cut => cut.Edit.Gain[0] / cut.Saved)
                .ThenByDescending(cut => cut.Saved).ToList();
            trees.AddRange(
                cheapest.Select(cut => Applied(cut.Edit)).DistinctBy(cut => cut.Tree.Hash).Take(breadth + 1 + (tree.Tests / TestsPerFurtherCut)));
            trees.AddRange(CutMany(cheapest));
        }

        return [.. trees.Where(other => other.Tree.Hash != tree.Hash).DistinctBy(other => other.Tree.Hash)];
    }

    private static void Insert(List<Edit> list, int lane, Edit edit, int capacity)
    {
        var at = 0;
        for (; at < list.Count && list[at].Gain[lane] >= edit.Gain[lane] - (1e-10 * Math.Abs(edit.Gain[lane])); at++)
        {
            if (Vector128.LessThanOrEqualAll(Vector128.Abs(list[at].Gain - edit.Gain), Vector128.Abs(edit.Gain) * 1e-10))
            {
                return;
            }
        }

        list.Insert(at, edit);
        list.RemoveRange(Math.Min(capacity, list.Count), Math.Max(0, list.Count - capacity));
    }

    private ScoredTree Applied(Edit edit) => new(edit.Gain, tree.Replace(edit.Node, edit.Subtree));

    private int Capacity(EditFamily family) => family == EditFamily.Grow ? 2 * breadth : breadth;

    /// <summary>A test more must gain something. A changed test may lose a little, as it may open another way.</summary>
    private bool Wants(EditFamily family, int lane, Vector128<double> gain) => lists[(2 * (int)family) + lane] is var list
        && (family == EditFamily.Change ? gain[lane] != 0 : gain[lane] > 0)
        && (list.Count < Capacity(family) || gain[lane] > list[^1].Gain[lane]);

    /// <summary>A large tree shrinks faster by making its 4, 16, 64... cheapest cuts that do not overlap, all at once.</summary>
    private IEnumerable<ScoredTree> CutMany(List<Cut> cheapest)
    {
        var (taken, chosen) = (new bool[tree.Size], new List<Edit>());
        foreach (var (edit, size, _) in cheapest.TakeWhile(_ => chosen.Count * 4 < tree.Tests)
            .Where(cut => !taken.AsSpan(cut.Edit.Node, cut.Size).Contains(true)))
        {
            taken.AsSpan(edit.Node, size).Fill(true);
            chosen.Add(edit);
            if (chosen.Count is 4 or 16 or 64 or 256 or 1024)
            {
                var gain = chosen.Aggregate(Vector128<double>.Zero, (sum, cut) => sum + cut.Gain);
                yield return new ScoredTree(gain, tree.Replace(chosen.ToDictionary(cut => cut.Node, cut => cut.Subtree)));
            }
        }
    }

    /// <summary>An edit, the size of the subtree that it replaces, and the tests that it saves.</summary>
    private readonly record struct Cut(Edit Edit, int Size, int Saved);

    private readonly record struct Edit(int Node, Vector128<double> Gain, CompiledTree Subtree);
}
