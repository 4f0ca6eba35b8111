using System.Runtime.CompilerServices;

namespace Mdp.Core;

/// <summary>A compiled tree with the features that it tests by number, ready to run on states. Thread-safe if the features are.</summary>
internal sealed class BoundTree(CompiledTree root, Feature[] features)
{
    /// <summary>The nodes in preorder.</summary>
    private readonly CompiledTree[] nodes = [.. root.Nodes()];

    /// <summary>The levels that a kind of choice settles by itself, which can be kept from state to state.</summary>
    public int[] LevelsOf(ChoiceKind kind) => Array.ConvertAll(features, feature => feature.ReadsState ? 0 : feature.Level([], kind));

    public bool IsGood(ReadOnlySpan<int> state, ChoiceKind kind, int[]? levels = null)
    {
        levels ??= LevelsOf(kind);
        var leaf = nodes[LeafOf(state, kind, levels)];
        return leaf.Takes is { } feature ? levels[feature] == 0 : leaf.IsGood;
    }

    /// <summary>The number, in preorder, of the leaf that a state and a choice come to.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int LeafOf(ReadOnlySpan<int> state, ChoiceKind kind, int[] levels)
    {
        var node = root;
        var number = 0;
        while (!node.IsLeaf)
        {
            var holds = LevelOf(node.Feature, state, kind, levels) <= node.Threshold;
            number += holds ? 1 : 1 + node.Yes.Size;
            node = holds ? node.Yes : node.No;
        }

        return number;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int LevelOf(int number, ReadOnlySpan<int> state, ChoiceKind kind, int[] levels)
    {
        var feature = features[number];
        if (feature.Index is { } index)
        {
            return state[index];
        }

        return feature.ReadsState ? feature.Level(state, kind) : levels[number];
    }
}
