using System.Runtime.CompilerServices;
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

    public FeatureTable(RegretMdp mdp, StateSpace space, bool richTests, Budget budget)
    {
        int[] deciding = [.. Enumerable.Range(0, mdp.Count).Where(node => mdp.ChoicesOf(node) > 1)];
        var states = Array.ConvertAll(deciding, node => mdp.StateOf[node]);
        var offered = Vocabulary.Offered(space, states);
        var ranked = StateColumns.Of(space, states, offered.Where(feature => !feature.ReadsChoice), richTests, budget);
        Flags = new ChoiceFlags(mdp, space, deciding, [.. offered.Where(feature => feature.ReadsChoice)]);
        (rowOf, ranks, ColumnCount) = (new int[mdp.Count], new ushort[(long)deciding.Length * ranked.Count], ranked.Count);
        for (var row = 0; row < deciding.Length; row++)
        {
            rowOf[deciding[row]] = row * ColumnCount;
            for (var column = 0; column < ColumnCount; column++)
            {
                ranks[(row * ColumnCount) + column] = (ushort)ranked[column].Ranks[row];
            }
        }

        columns = [.. ranked.Select(column => column with { Ranks = [] })];
        (ClassOf, FlagsOfClass) = (Flags.ClassOf, Flags.OfClass);
    }

    public int ColumnCount { get; }

    public ChoiceFlags Flags { get; }

    public int FlagCount => Flags.Count;

    /// <summary>See <see cref="ChoiceFlags.ClassOf"/>.</summary>
    public int[] ClassOf { get; }

    public int[][] FlagsOfClass { get; }

    /// <summary>A column's distinct levels, rising.</summary>
    public int[] LevelsOf(int column) => columns[column].Levels;

    /// <summary>The columns that are conditions.</summary>
    public IEnumerable<string> Conditions => columns.Where(column => column.Feature.IsCondition).Select(column => column.Feature.Name);

    public string NameOf(int column) => columns[column].Feature.Name;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<ushort> RanksOf(int node) => ranks.AsSpan(rowOf[node], ColumnCount);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsGood(CompiledTree tree, ReadOnlySpan<ushort> row, int choiceClass)
    {
        while (!tree.IsLeaf)
        {
            var holds = tree.Feature < row.Length ? row[tree.Feature] <= tree.Threshold : Flags.Holds(tree.Feature - row.Length, choiceClass);
            tree = holds ? tree.Yes : tree.No;
        }

        return tree.IsGood;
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

    public int Awkwardness(CompiledTree tree) => tree.IsLeaf ? 0 : TestOf(tree).Awkwardness + Awkwardness(tree.Yes) + Awkwardness(tree.No);

    public DecisionTree ToTree(CompiledTree tree) => tree.IsLeaf
        ? DecisionTree.Leaf(tree.IsGood)
        : DecisionTree.Split(TestOf(tree), ToTree(tree.Yes), ToTree(tree.No));

    /// <summary>A compiled tree that plays like a tree in the regret MDP. A condition may stand in the tree as a variable of its name.</summary>
    public CompiledTree Compile(DecisionTree tree)
    {
        if (tree.IsLeaf)
        {
            return CompiledTree.Leaf(tree.IsGood);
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

    private TreeTest TestOf(CompiledTree tree)
    {
        if (tree.Feature >= ColumnCount)
        {
            return Flags[tree.Feature - ColumnCount];
        }

        var (feature, levels, _) = columns[tree.Feature];
        return feature.IsCondition ? new ExpressionTest(feature.Name) : new VariableTest(feature.Name, levels[tree.Threshold]);
    }
}
