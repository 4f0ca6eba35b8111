using System.Runtime.CompilerServices;

namespace Mdp.Core;

/// <summary>A tree's strategy on a state space.</summary>
internal sealed class TreePolicy(StateSpace space, BoundTree tree) : IPolicy
{
    private readonly int[] values = new int[space.Layout.Variables.Count];
    private int[]?[] levels = [];
    private int? unpacked;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool IsGood(int state, int choice) => tree.IsGood(ValuesOf(state), space.Kinds[space.KindOf(choice)], LevelsOf(choice));

    /// <summary>The number of the leaf that judges a choice of a state.</summary>
    public int LeafOf(int state, int choice) => tree.LeafOf(ValuesOf(state), space.Kinds[space.KindOf(choice)], LevelsOf(choice));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int[] ValuesOf(int state)
    {
        if (state != unpacked)
        {
            unpacked = state;
            space.Layout.Unpack(space.KeyOf(state), values);
        }

        return values;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int[] LevelsOf(int choice)
    {
        var kind = space.KindOf(choice);
        Arrays.Grow(ref levels, kind + 1);
        return levels[kind] ??= tree.LevelsOf(space.Kinds[kind]);
    }
}
