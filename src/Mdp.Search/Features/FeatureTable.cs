using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Search;

/// <summary>
/// The tests that a tree may use in a regret MDP, by number. The first are columns, which look at the state alone and are stored as a rank for each
/// deciding node. The rest are flags, which look at the choice.
/// </summary>
internal sealed class FeatureTable
{
    private readonly RankedColumn[] columns;
    private readonly int[] rowOf;
    private readonly ushort[] ranks;
    private readonly int[] deciding;
    private readonly Feature[] readingChoice;

    public FeatureTable(RegretMdp mdp, StateSpace space, SearchOptions options, Budget budget)
    {
        deciding = [.. Enumerable.Range(0, mdp.Count).Where(node => mdp.ChoicesOf(node) > 1)];
        var states = Array.ConvertAll(deciding, node => mdp.StateOf[node]);
        var offered = Vocabulary.Offered(space, states);
        var ranked = StateColumns.Of(space, states, offered.Where(feature => !feature.ReadsChoice), options.RichTests, budget);
        readingChoice = [.. offered.Where(feature => feature.ReadsChoice)];
        (rowOf, ranks, ColumnCount) = (new int[mdp.Count], new ushort[(long)deciding.Length * ranked.Count], ranked.Count);
        TakeForm(mdp, space, options.Controller);
        for (var row = 0; row < deciding.Length; row++)
        {
            rowOf[deciding[row]] = row * ColumnCount;
            for (var column = 0; column < ColumnCount; column++)
            {
                ranks[(row * ColumnCount) + column] = (ushort)ranked[column].Ranks[row];
            }
        }

        columns = [.. ranked.Select(column => column with { Ranks = [] })];
        FirstBin = new int[ColumnCount + 1];
        for (var column = 0; column < ColumnCount; column++)
        {
            FirstBin[column + 1] = FirstBin[column] + columns[column].Levels.Length;
        }
    }

    /// <summary>Whether trees test only columns, and have flags at their leaves.</summary>
    public bool IsController { get; private set; }

    public int ColumnCount { get; }

    public ChoiceFlags Flags { get; private set; }

    public TestBits Bits { get; private set; }

    public int FlagCount => Flags.Count;

    /// <summary>See <see cref="ChoiceFlags.ClassOf"/>.</summary>
    public int[] ClassOf => Flags.ClassOf;

    public int[][] FlagsOfClass => Flags.OfClass;

    /// <summary>A column's distinct levels, rising.</summary>
    public int[] LevelsOf(int column) => columns[column].Levels;

    /// <summary>For each column, where its levels start in one long histogram, and at the end the histogram's length.</summary>
    public int[] FirstBin { get; }

    /// <summary>The columns that are conditions.</summary>
    public IEnumerable<string> Conditions => columns.Where(column => column.Feature.IsCondition).Select(column => column.Feature.Name);

    /// <summary>The table for the other form of tree, which shares the columns.</summary>
    public FeatureTable InOtherForm(RegretMdp mdp, StateSpace space)
    {
        var other = (FeatureTable)MemberwiseClone();
        other.TakeForm(mdp, space, !IsController);
        return other;
    }

    public string NameOf(int column) => columns[column].Feature.Name;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<ushort> RanksOf(int node) => MemoryMarshal.CreateReadOnlySpan(ref FirstRankOf(node), ColumnCount);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref ushort FirstRankOf(int node) => ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(ranks), (uint)rowOf[node]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsGood(CompiledTree tree, ReadOnlySpan<ushort> row, int choiceClass)
    {
        while (!tree.IsLeaf)
        {
            var holds = tree.Feature < row.Length ? row[tree.Feature] <= tree.Threshold : Flags.Holds(tree.Feature - row.Length, choiceClass);
            tree = holds ? tree.Yes : tree.No;
        }

        return tree.Takes is { } flag ? Flags.Holds(flag - row.Length, choiceClass) : tree.IsGood;
    }

    /// <summary>The first node on a state's path that is a leaf, or tests the choice.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static CompiledTree Descend(CompiledTree tree, ReadOnlySpan<ushort> row)
    {
        while ((uint)tree.Feature < (uint)row.Length)
        {
            tree = row[tree.Feature] <= tree.Threshold ? tree.Yes : tree.No;
        }

        return tree;
    }

    /// <summary>The answer to a tree's first test that follows from an answer to another's, if any does.</summary>
    public bool? Implied(CompiledTree asked, CompiledTree known, bool holds)
    {
        if (asked.Feature >= ColumnCount && known.Feature >= ColumnCount)
        {
            return Flags.Implied(asked.Feature - ColumnCount, known.Feature - ColumnCount, holds);
        }

        var follows = holds ? asked.Threshold >= known.Threshold : asked.Threshold <= known.Threshold;
        return asked.Feature == known.Feature && follows ? holds : null;
    }

    public int Awkwardness(CompiledTree tree) =>
        tree.IsLeaf ? TakenBy(tree)?.Awkwardness ?? 0 : TestOf(tree).Awkwardness + Awkwardness(tree.Yes) + Awkwardness(tree.No);

    /// <summary>The controller's leaf that takes a flag, or any choice.</summary>
    public CompiledTree Taking(int? flag) => flag is { } own ? CompiledTree.Taking(ColumnCount + own) : CompiledTree.Leaf(true);

    /// <summary>Every tree without a test, the plainest first.</summary>
    public IEnumerable<CompiledTree> Leaves() =>
        (IsController ? Enumerable.Range(0, FlagCount).Select(flag => Taking(flag)) : [CompiledTree.Leaf(false)]).Prepend(CompiledTree.Leaf(true));

    /// <summary>A tree of some tests and leaves that are all picked at random.</summary>
    public CompiledTree AnyTree(int tests, Random random)
    {
        if (tests == 0 || ColumnCount + (IsController ? 0 : FlagCount) == 0)
        {
            return AnyLeaf(random);
        }

        var readsChoice = !IsController && FlagCount > 0 && (ColumnCount == 0 || random.Next(2) == 0);
        var feature = readsChoice ? ColumnCount + random.Next(FlagCount) : random.Next(ColumnCount);
        var (rank, onYes) = (readsChoice ? 0 : random.Next(Math.Max(1, LevelsOf(feature).Length - 1)), random.Next(tests));
        return CompiledTree.Split(feature, rank, AnyTree(onYes, random), AnyTree(tests - 1 - onYes, random));
    }

    public CompiledTree AnyLeaf(Random random) =>
        IsController ? Taking(random.Next(FlagCount + 1) is var flag && flag < FlagCount ? flag : null) : CompiledTree.Leaf(random.Next(2) == 0);

    public DecisionTree ToTree(CompiledTree tree)
    {
        if (tree.IsLeaf)
        {
            return IsController ? DecisionTree.Take(TakenBy(tree)) : DecisionTree.Leaf(tree.IsGood);
        }

        return DecisionTree.Split(TestOf(tree), ToTree(tree.Yes), ToTree(tree.No));
    }

    /// <summary>A compiled tree that plays like a tree in the regret MDP. A condition may stand in the tree as a variable of its name.</summary>
    public CompiledTree Compile(DecisionTree tree)
    {
        if (tree.IsLeaf)
        {
            return tree.Takes is { } choice ? Taking(Flags.Find(choice).Flag) : CompiledTree.Leaf(tree.IsGood);
        }

        var (yes, no) = (Compile(tree.Yes), Compile(tree.No));
        var threshold = tree.Test as VariableTest ?? (tree.Test is ExpressionTest condition ? new VariableTest(condition.Expression, 0) : null);
        if (Array.FindIndex(columns, other => other.Feature.Name == threshold?.Variable) is >= 0 and var column)
        {
            var holding = LevelsOf(column).Count(level => level <= threshold!.AtMost);
            return Split(column, holding - 1, always: holding == LevelsOf(column).Length, never: holding == 0);
        }

        var answer = Flags.Find(threshold ?? tree.Test);
        return Split(ColumnCount + (answer.Flag ?? 0), 0, answer.Always, never: answer.Flag is null);

        CompiledTree Split(int feature, int rank, bool always, bool never)
        {
            if (always || never)
            {
                return always ? yes : no;
            }

            return CompiledTree.Split(feature, rank, yes, no);
        }
    }

    [MemberNotNull(nameof(Flags), nameof(Bits))]
    private void TakeForm(RegretMdp mdp, StateSpace space, bool isController)
    {
        var features = isController ? [] : readingChoice;
        (IsController, Flags) = (isController, Flags?.Features.Length == features.Length ? Flags : new ChoiceFlags(mdp, space, deciding, features));
        Bits = new TestBits(mdp, this);
    }

    private TreeTest? TakenBy(CompiledTree leaf) => leaf.Takes is { } feature ? Flags[feature - ColumnCount] : null;

    private TreeTest TestOf(CompiledTree tree)
    {
        if (tree.Feature >= ColumnCount)
        {
            return Flags[tree.Feature - ColumnCount];
        }

        var (feature, levels, _) = columns[tree.Feature];
        return feature.IsCondition ? new ExpressionTest(feature.Name) : VariableTest.On(feature.Column, levels[tree.Threshold]);
    }
}
