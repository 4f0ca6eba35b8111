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
    private readonly RegretMdp mdp;
    private readonly StateSpace space;
    private readonly RankedColumn[] columns;
    private readonly int[] rowOf;
    private readonly ushort[] ranks;
    private readonly int[] deciding;
    private readonly Feature[] readingChoice;

    public FeatureTable(RegretMdp mdp, StateSpace space, SearchOptions options, Budget budget)
    {
        this.mdp = mdp;
        this.space = space;
        deciding = [.. Enumerable.Range(0, mdp.Count).Where(node => mdp.ChoicesOf(node) > 1)];
        var states = Array.ConvertAll(deciding, node => mdp.StateOf[node]);
        var offered = Vocabulary.Offered(space, states);
        var ranked = StateColumns.Of(space, states, offered.Where(feature => !feature.ReadsChoice), options.RichTests, budget);
        readingChoice = [.. offered.Where(feature => feature.ReadsChoice)];
        ColumnCount = ranked.Count;
        IsController = options.Controller;
        Flags = FlagsFor(IsController);
        rowOf = new int[mdp.Count];
        ranks = new ushort[checked(deciding.Length * ColumnCount)];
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
    public FeatureTable InOtherForm()
    {
        var other = (FeatureTable)MemberwiseClone();
        other.IsController = !IsController;
        other.Flags = readingChoice.Length == 0 ? Flags : FlagsFor(other.IsController);
        return other;
    }

    public string NameOf(int column) => columns[column].Feature.Name;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<ushort> RanksOf(int node) => MemoryMarshal.CreateReadOnlySpan(ref FirstRankOf(node), ColumnCount);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref ushort FirstRankOf(int node) => ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(ranks), (uint)rowOf[node]);

    public ChoiceKind KindOf(int choice) => space.Kinds[mdp.KindOf[choice]];

    /// <summary>Whether a tree calls a choice of a deciding node good.</summary>
    public bool IsGood(CompiledTree tree, int node, int choice)
    {
        while (!tree.IsLeaf)
        {
            var holds = tree.Feature < ColumnCount ? RanksOf(node)[tree.Feature] <= tree.Threshold : HoldsFor(tree.Feature);
            tree = holds ? tree.Yes : tree.No;
        }

        return tree.Takes is { } taken ? HoldsFor(taken) : tree.IsGood;

        bool HoldsFor(int feature) => Flags.Holds(feature - ColumnCount, ClassOf[choice]);
    }

    /// <summary>The flag that a controller takes in a deciding node, or null for any choice.</summary>
    public int? FlagTakenBy(CompiledTree controller, int node)
    {
        while (!controller.IsLeaf)
        {
            controller = RanksOf(node)[controller.Feature] <= controller.Threshold ? controller.Yes : controller.No;
        }

        return controller.Takes - ColumnCount;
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

    /// <summary>Whether one tree has more readable tests than another, or as readable ones and less depth.</summary>
    public bool ReadsBetter(CompiledTree a, CompiledTree b) => (ReadingEffort(a), a.Depth).CompareTo((ReadingEffort(b), b.Depth)) < 0;

    /// <summary>The controller's leaf that takes a flag, or any choice.</summary>
    public CompiledTree Taking(int? flag) => flag is { } own ? CompiledTree.Taking(ColumnCount + own) : CompiledTree.Leaf(true);

    /// <summary>Every tree without a test, the plainest first.</summary>
    public IEnumerable<CompiledTree> Leaves() =>
        (IsController ? Enumerable.Range(0, FlagCount).Select(flag => Taking(flag)) : [CompiledTree.Leaf(false)]).Prepend(CompiledTree.Leaf(true));

    public CompiledTree AnyLeaf(Random random) => Leaves().ElementAt(random.Next(IsController ? FlagCount + 1 : 2));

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

        var yes = Compile(tree.Yes);
        var no = Compile(tree.No);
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

    /// <summary>A controller's leaves name kinds of choice only, so it does without the features that read the choice.</summary>
    private ChoiceFlags FlagsFor(bool isController) => new(mdp, space, deciding, isController ? [] : readingChoice);

    private int ReadingEffort(CompiledTree tree) => tree.IsLeaf
        ? TakenBy(tree)?.ReadingEffort() ?? 0
        : TestOf(tree).ReadingEffort() + ReadingEffort(tree.Yes) + ReadingEffort(tree.No);

    private TreeTest? TakenBy(CompiledTree leaf) => leaf.Takes is { } feature ? Flags[feature - ColumnCount] : null;

    private TreeTest TestOf(CompiledTree tree)
    {
        if (tree.Feature >= ColumnCount)
        {
            return Flags[tree.Feature - ColumnCount];
        }

        var (feature, levels, _) = columns[tree.Feature];
        return feature.ToTest<TreeTest>(levels[tree.Threshold]);
    }
}
