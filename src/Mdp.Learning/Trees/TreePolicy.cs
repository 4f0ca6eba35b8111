using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Learning;

/// <summary>A tree's strategy on a state space. Each thread needs its own.</summary>
internal sealed class TreePolicy(StateSpace space, DecisionTree tree) : IPolicy
{
    private readonly BoundTree bound = new(tree, space.Layout.Variables, space.Model as ISourceModel);
    private readonly int[] values = new int[space.Layout.Variables.Count];
    private bool[]?[] answers = [];
    private int unpacked = -1;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Mark(int state, Span<bool> good)
    {
        for (var i = 0; i < good.Length; i++)
        {
            good[i] = bound.Nodes[LeafOf(state, space.Graph.First[state] + i)].IsGood;
        }
    }

    /// <summary>The number of the leaf that judges a choice of a state.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int LeafOf(int state, int choice)
    {
        if (state != unpacked)
        {
            space.Layout.Unpack(space.KeyOf(unpacked = state), values);
        }

        var kind = space.KindOf(choice);
        Arrays.Grow(ref answers, kind + 1);
        return bound.LeafOf(values, answers[kind] ??= bound.AnswersFor(space.Kinds[kind]));
    }
}
