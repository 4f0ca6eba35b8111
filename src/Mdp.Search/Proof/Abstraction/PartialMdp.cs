using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// A space reduced to some of its states, where a run that leaves them gets the optimum's upper bound. So no strategy does worse here than on
/// the whole space. A choice's reward is the <see cref="Search.Utility"/> that it gains before the next node. Thread-safe if the features are.
/// </summary>
internal sealed class PartialMdp(ReducedMdp reduced, StateSpace space, Feature[] features) : ReducedMdp(reduced)
{
    /// <summary>For each feature that has been read, its level for each choice.</summary>
    private readonly int[]?[] columns = new int[features.Length][];

    /// <summary>With a margin for the rounding of this graph, and of one Bellman step on it.</summary>
    public required Utility Utility { get; init; }

    /// <summary>For each node, a utility that no strategy exceeds.</summary>
    public required double[] OptimumBounds { get; init; }

    /// <summary>Whether a run that stays among the nodes for ever does worst.</summary>
    public bool StayingIsWorst => !space.Goal.StayingIsBest;

    /// <summary>A feature that reads the state alone has its level at the node's first choice.</summary>
    private int[] ReadColumn(int number)
    {
        var feature = features[number];
        var values = new int[space.Layout.Variables.Count];
        var column = new int[Graph.ChoiceCount];
        for (var node = 0; node < Count; node++)
        {
            if (ChoicesOf(node) < 2)
            {
                continue;
            }

            var first = Graph.First[node];
            if (feature.Index is { } index)
            {
                column[first] = space.Layout.Read(space.KeyOf(StateOf[node]), index);
                continue;
            }

            space.Layout.Unpack(space.KeyOf(StateOf[node]), values);
            for (var choice = first; choice < (feature.ReadsChoice ? Graph.End[node] : first + 1); choice++)
            {
                column[choice] = feature.Level(values, feature.ReadsChoice ? space.Kinds[KindOf[choice]] : null);
            }
        }

        Volatile.Write(ref columns[number], column);
        return column;
    }

    /// <summary>A node with more than one choice.</summary>
    public readonly struct Decision(PartialMdp mdp, int node) : IDecision
    {
        private readonly int first = mdp.Graph.First[node];

        public int Choices { get; } = mdp.ChoicesOf(node);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public int KindOf(int choice) => mdp.KindOf[first + choice];

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public int LevelOf(int feature, int choice) => (mdp.columns[feature] ?? mdp.ReadColumn(feature))[first + choice];
    }
}
