using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>A choice of a regret MDP, and the trees that play it.</summary>
internal readonly record struct PlayedChoice(int Choice, int PlayedBy);

/// <summary>
/// What each of up to sixteen trees plays in each node of a regret MDP. The trees are merged where they ask the same, and answers are cached by
/// the cell, between the trees' thresholds, that a node lies in. Scratch memory for one thread.
/// </summary>
internal sealed class TreeBatch(RegretMdp mdp, FeatureTable features, WorkMeter meter)
{
    public const int MostTrees = 16;

    /// <summary>The set of only the first tree. A set of trees is a bit mask.</summary>
    public const int FirstTree = 1;

    private const int None = -1;
    private const int CacheBits = 12;

    private readonly int[] firstCell = features.FirstBin;
    private readonly bool[] isTested = new bool[features.ColumnCount];
    private readonly TestedColumn[] testedColumns = new TestedColumn[features.ColumnCount];
    private readonly int[] firstChoice = mdp.Graph.First;
    private readonly int[] endChoice = mdp.Graph.End;
    private readonly int[] classOf = features.ClassOf;
    private readonly ChoiceFlags flags = features.Flags;
    private readonly ulong[] cells = new ulong[features.FirstBin[^1]];

    /// <summary>An entry holds a hash of a cell and a class of choice, with the trees that call that good in its low bits.</summary>
    private readonly ulong[] cache = new ulong[1 << CacheBits];
    private MergedNode[] merged = [];
    private readonly PlayedChoice[] played = new PlayedChoice[mdp.MostChoices + 1];
    private int mergedCount;
    private int testedCount;
    private int root;
    private ulong salt;

    /// <summary>Where set, a tree plays only these choices, and all of them in a node where it would play none.</summary>
    public bool[]? Restriction { get; set; }

    public void Load(ReadOnlySpan<CompiledTree> trees)
    {
        Array.Clear(cells);
        Array.Clear(isTested);
        mergedCount = 0;
        testedCount = 0;
        salt = Hashing.Mix(salt + 1);
        root = Merge(trees, (1 << trees.Length) - 1);
        foreach (var (column, _) in testedColumns.AsSpan(0, testedCount))
        {
            for (var cell = firstCell[column] + 1; cell < firstCell[column + 1]; cell++)
            {
                cells[cell] += cells[cell - 1];
            }
        }

        meter.Add(Work.Merging(mergedCount, cells.Length));
    }

    /// <summary>The choices of a node that any of some trees play. The span holds until the next call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<PlayedChoice> Played(int node, int treeSet)
    {
        var first = firstChoice[node];
        var count = endChoice[node] - firstChoice[node];
        ref var choices = ref MemoryMarshal.GetArrayDataReference(played);
        choices = new PlayedChoice(first, treeSet);
        return MemoryMarshal.CreateReadOnlySpan(ref choices, count <= 1 ? count : Decide(node, first, count, treeSet));
    }

    /// <summary>Writes the played ones of a node's choices to <see cref="played"/>, and returns their number.</summary>
    /// <remarks>The search spends more time here than anywhere else. All indices come from the tables themselves, and are not checked.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Decide(int node, int first, int count, int treeSet)
    {
        var cell = 0UL;
        ref var row = ref features.FirstRankOf(node);
        ref var ofCell = ref MemoryMarshal.GetArrayDataReference(cells);
        foreach (ref readonly var tested in MemoryMarshal.CreateReadOnlySpan(ref MemoryMarshal.GetArrayDataReference(testedColumns), testedCount))
        {
            cell += Unsafe.Add(ref ofCell, (uint)(tested.FirstCell + Unsafe.Add(ref row, (uint)tested.Column)));
        }

        var anyGood = 0;
        var choices = MemoryMarshal.CreateSpan(ref MemoryMarshal.GetArrayDataReference(played), count);
        foreach (ref var choice in choices)
        {
            // The salt voids the last batch's entries. It must not pick the slot, or the counted work would depend on what the thread did before.
            var hash = (cell + (uint)Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(classOf), (uint)first)) * Hashing.GoldenRatio;
            ref var entry = ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(cache), (nuint)(hash >> (64 - CacheBits)));
            if ((entry ^ hash ^ salt) >> MostTrees != 0)
            {
                entry = ((hash ^ salt) >> MostTrees << MostTrees) | (uint)GoodUnder(root, ref row, classOf[first]);
            }

            choice = new PlayedChoice(first++, (ushort)entry);
            anyGood |= (ushort)entry;
        }

        return Restriction is null ? KeepPlayed(choices, anyGood, treeSet) : KeepRestricted(choices, anyGood, treeSet);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int KeepPlayed(Span<PlayedChoice> choices, int anyGood, int treeSet)
    {
        var count = 0;
        foreach (ref readonly var choice in choices)
        {
            var own = Play.ByWhom(choice.PlayedBy, anyGood) & treeSet;
            Unsafe.Add(ref MemoryMarshal.GetReference(choices), (uint)count) = new PlayedChoice(choice.Choice, own);
            count += own != 0 ? 1 : 0;
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private int KeepRestricted(Span<PlayedChoice> choices, int anyGood, int treeSet)
    {
        var anyLeft = 0;
        var count = 0;
        foreach (var (choice, good) in choices)
        {
            anyLeft |= Restriction![choice] ? Play.ByWhom(good, anyGood) : 0;
        }

        foreach (var (choice, good) in choices)
        {
            if (Restriction![choice] && (Play.ByWhom(Play.ByWhom(good, anyGood), anyLeft) & treeSet) is not 0 and var own)
            {
                choices[count++] = new PlayedChoice(choice, own);
            }
        }

        return count;
    }

    /// <summary>The trees that call a choice good.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int GoodUnder(int at, ref ushort row, int choiceClass)
    {
        var good = 0;
        var steps = 0;
        var columns = testedColumns.Length;
        ref var nodes = ref MemoryMarshal.GetArrayDataReference(merged);
        for (; at != None; steps++)
        {
            ref readonly var node = ref Unsafe.Add(ref nodes, (uint)at);
            good |= node.Others == None ? node.Good : node.Good | GoodUnder(node.Others, ref row, choiceClass);
            if (node.Feature == None)
            {
                break;
            }

            var holds = node.Feature < columns
                ? Unsafe.Add(ref row, (uint)node.Feature) <= node.Threshold
                : flags.Holds(node.Feature - columns, choiceClass);
            at = holds ? node.Yes : node.No;
        }

        meter.Add(Work.WalkingTree(steps));
        return good;
    }

    /// <summary>One node for the trees that ask what the first of them asks, linked to one for the others.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Merge(ReadOnlySpan<CompiledTree> trees, int treeSet)
    {
        var good = 0;
        var asking = 0;
        var alike = 0;
        for (var index = 0; index < trees.Length; index++)
        {
            good |= trees[index].IsGood ? treeSet & (1 << index) : 0;
            asking |= trees[index] is not { IsLeaf: true, Takes: null } ? treeSet & (1 << index) : 0;
        }

        if (asking == 0)
        {
            return good == 0 ? None : Add(new MergedNode(None, 0, None, None, None, good));
        }

        var asked = AsTest(trees[BitOperations.TrailingZeroCount(asking)]);
        InlineArray16<CompiledTree> yes = default, no = default;
        for (var index = 0; index < trees.Length; index++)
        {
            var own = AsTest(trees[index]);
            yes[index] = own.Yes;
            no[index] = own.No;
            alike |= own.Feature == asked.Feature && own.Threshold == asked.Threshold ? asking & (1 << index) : 0;
        }

        MarkThreshold(asked);
        var ofYes = Merge(yes[..trees.Length], alike);
        var ofNo = Merge(no[..trees.Length], alike);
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
        cells[cell] = Hashing.Mix((ulong)cell);
        if (!isTested[test.Feature])
        {
            isTested[test.Feature] = true;
            testedColumns[testedCount++] = new TestedColumn(test.Feature, firstCell[test.Feature]);
        }
    }

    private int Add(MergedNode node)
    {
        Arrays.Grow(ref merged, mergedCount + 1);
        merged[mergedCount] = node;
        return mergedCount++;
    }

    private readonly record struct TestedColumn(int Column, int FirstCell);

    /// <summary>
    /// A test, if any, for some trees; the node for the trees that ask something else here; and the trees that end here in a good leaf.
    /// </summary>
    private readonly record struct MergedNode(int Feature, int Threshold, int Yes, int No, int Others, int Good);
}
