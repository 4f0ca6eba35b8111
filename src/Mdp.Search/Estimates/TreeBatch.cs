using System.Numerics;
using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// What each of up to eight trees plays in each node of a regret MDP. The trees are merged where they ask the same, and answers are cached by
/// the cell, between the trees' thresholds, that a node lies in. Scratch memory for one thread.
/// </summary>
internal sealed class TreeBatch(RegretMdp mdp, FeatureTable features)
{
    private const int None = -1;
    private const int CacheBits = 12;
    private const ulong Scatter = 0x9E3779B97F4A7C15;

    private readonly int[] firstCell = features.FirstBin;
    private readonly bool[] isTested = new bool[features.ColumnCount];
    private readonly int[] testedColumns = new int[features.ColumnCount];
    private readonly ulong[] cells = new ulong[features.FirstBin[^1]];

    /// <summary>An entry holds a hash of a cell and a class of choice, with the lanes that call that good in its low byte.</summary>
    private readonly ulong[] cache = new ulong[1 << CacheBits];
    private MergedNode[] merged = [];
    private byte[] played = [];
    private int mergedCount;
    private int testedCount;
    private int root;
    private int all;
    private ulong salt;

    /// <summary>The work of this thread so far.</summary>
    public long Spent { get; set; }

    /// <summary>Where set, a tree plays only these choices, and all of them in a node where it would play none.</summary>
    public bool[]? Repair { get; set; }

    public void Load(ReadOnlySpan<CompiledTree> trees)
    {
        Array.Clear(cells);
        Array.Clear(isTested);
        (mergedCount, testedCount, all, salt) = (0, 0, (1 << trees.Length) - 1, Mix(salt + 1));
        root = Merge(trees, all);
        foreach (var column in testedColumns.AsSpan(0, testedCount))
        {
            for (var cell = firstCell[column] + 1; cell < firstCell[column + 1]; cell++)
            {
                cells[cell] += cells[cell - 1];
            }
        }

        Spent += Work.Merging(mergedCount, cells.Length);
    }

    /// <summary>For each choice of a node, the lanes that play it. The span holds until the next call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> Played(int node, int first, int count)
    {
        Arrays.Grow(ref played, count);
        var lanes = played.AsSpan(0, count);
        if (count == 1)
        {
            lanes[0] = (byte)all;
            return lanes;
        }

        var row = features.RanksOf(node);
        var (cell, anyGood) = (0UL, 0);
        foreach (var column in testedColumns.AsSpan(0, testedCount))
        {
            cell += cells[firstCell[column] + row[column]];
        }

        var classes = features.ClassOf.AsSpan(first, count);
        for (var i = 0; i < lanes.Length; i++)
        {
            // The salt voids the last batch's entries. It must not pick the slot, or the counted work would depend on what the thread did before.
            var hash = (cell + (ulong)classes[i]) * Scatter;
            ref var entry = ref cache[hash >> (64 - CacheBits)];
            hash ^= salt;
            entry = (entry ^ hash) >> 8 == 0 ? entry : (hash & ~0xFFUL) | (uint)Judge(root, row, classes[i]);
            anyGood |= lanes[i] = (byte)entry;
        }

        foreach (ref var own in lanes)
        {
            own = (byte)(Play.ByWhom(own, anyGood) & all);
        }

        return Repair is null ? lanes : Repaired(lanes, Repair.AsSpan(first, count));
    }

    public ReadOnlySpan<byte> Played(int node) => Played(node, mdp.Graph.First[node], mdp.ChoicesOf(node));

    private static ulong Mix(ulong value)
    {
        value = (value ^ (value >> 31)) * Scatter;
        return (value ^ (value >> 29)) * Scatter;
    }

    private Span<byte> Repaired(Span<byte> lanes, ReadOnlySpan<bool> allowed)
    {
        var anyLeft = 0;
        for (var i = 0; i < lanes.Length; i++)
        {
            anyLeft |= allowed[i] ? lanes[i] : 0;
        }

        for (var i = 0; i < lanes.Length; i++)
        {
            lanes[i] = (byte)(allowed[i] ? Play.ByWhom(lanes[i], anyLeft) & all : 0);
        }

        return lanes;
    }

    /// <summary>The lanes that call a choice good.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Judge(int at, ReadOnlySpan<ushort> row, int choiceClass)
    {
        var (good, nodes, steps) = (0, merged, 0);
        for (; at != None; steps++)
        {
            ref readonly var node = ref nodes[at];
            good |= node.Also == None ? node.Good : node.Good | Judge(node.Also, row, choiceClass);
            if (node.Feature == None)
            {
                break;
            }

            var holds = node.Feature < row.Length
                ? row[node.Feature] <= node.Threshold
                : features.Flags.Holds(node.Feature - row.Length, choiceClass);
            at = holds ? node.Yes : node.No;
        }

        Spent += Work.Judging(steps);
        return good;
    }

    /// <summary>One node for the lanes that ask what the first of them asks, linked to one for the others.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Merge(ReadOnlySpan<CompiledTree> trees, int lanes)
    {
        var (good, asking, alike) = (0, 0, 0);
        for (var lane = 0; lane < trees.Length; lane++)
        {
            good |= trees[lane].IsGood ? lanes & (1 << lane) : 0;
            asking |= trees[lane] is not { IsLeaf: true, Takes: null } ? lanes & (1 << lane) : 0;
        }

        if (asking == 0)
        {
            return good == 0 ? None : Add(new MergedNode(None, 0, None, None, None, good));
        }

        var asked = AsTest(trees[BitOperations.TrailingZeroCount(asking)]);
        InlineArray8<CompiledTree> yes = default, no = default;
        for (var lane = 0; lane < trees.Length; lane++)
        {
            var own = AsTest(trees[lane]);
            (yes[lane], no[lane]) = (own.Yes, own.No);
            alike |= own.Feature == asked.Feature && own.Threshold == asked.Threshold ? asking & (1 << lane) : 0;
        }

        MarkThreshold(asked);
        var (ofYes, ofNo) = (Merge(yes[..trees.Length], alike), Merge(no[..trees.Length], alike));
        return Add(new MergedNode(asked.Feature, asked.Threshold, ofYes, ofNo, asking == alike ? None : Merge(trees, asking & ~alike), good));

        static CompiledTree AsTest(CompiledTree tree) =>
            tree.Takes is { } flag ? CompiledTree.Node(flag, 0, CompiledTree.Leaf(true), CompiledTree.Leaf(false)) : tree;
    }

    private void MarkThreshold(CompiledTree test)
    {
        if (test.Feature >= features.ColumnCount || firstCell[test.Feature] + test.Threshold + 1 >= firstCell[test.Feature + 1])
        {
            return;
        }

        var cell = firstCell[test.Feature] + test.Threshold + 1;
        cells[cell] = Mix((ulong)cell);
        if (!isTested[test.Feature])
        {
            (isTested[test.Feature], testedColumns[testedCount++]) = (true, test.Feature);
        }
    }

    private int Add(MergedNode node)
    {
        Arrays.Grow(ref merged, mergedCount + 1);
        merged[mergedCount] = node;
        return mergedCount++;
    }

    /// <summary>
    /// A test, if any, for some lanes; the node for the lanes that ask something else here; and the lanes that end here in a good leaf.
    /// </summary>
    private readonly record struct MergedNode(int Feature, int Threshold, int Yes, int No, int Also, int Good);
}
