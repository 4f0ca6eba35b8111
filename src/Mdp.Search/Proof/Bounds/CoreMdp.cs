using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// Some of a space's states as an MDP of their own, in which leaving them earns the optimum's bound. Most states without a decision are bypassed,
/// and self-loops are left out. Nodes are numbered successors first, as far as cycles allow, so the last is the initial state. Thread-safe if the
/// features are.
/// </summary>
internal sealed partial class CoreMdp
{
    private readonly StateSpace space;
    private readonly Feature[] features;
    private readonly int[]?[] columns;

    private CoreMdp(StateSpace space, Feature[] features) => (this.space, this.features, columns) = (space, features, new int[features.Length][]);

    /// <summary>A choice's reward is the score that it gains outside the nodes.</summary>
    public SparseMdp Graph { get; } = new(hasRewards: true);

    /// <summary>With a margin for the rounding of this graph, and of one step on it.</summary>
    public Scores Scores { get; private set; }

    public int[] StateOf { get; private set; } = [];

    /// <summary>For each node, the most that any strategy scores.</summary>
    public double[] AtBest { get; private set; } = [];

    /// <summary>For each choice, the probability that it leaves its node.</summary>
    public double[] LeavesNode { get; private set; } = [];

    /// <summary>For each choice, the probability that it leaves all nodes.</summary>
    public double[] LeavesCore { get; private set; } = [];

    public int[] KindOf { get; private set; } = [];

    /// <summary>Whether a run that stays among the nodes for ever does worst.</summary>
    public bool FearsTraps => !space.Goal.StayingIsBest;

    public int Count => StateOf.Length;

    /// <param name="optimum">The space and its bounds.</param>
    /// <param name="states">The initial state, and others that it reaches among themselves.</param>
    /// <param name="features">What tests read.</param>
    /// <param name="budget">When it runs out, the result is null.</param>
    public static CoreMdp? Build(Solution optimum, List<int> states, Feature[] features, Budget budget) =>
        new Builder(optimum, states, new CoreMdp(optimum.Space, features)).Build(budget);

    /// <summary>A feature's level for each choice of a decision. One that reads the state alone has it at the first.</summary>
    private int[] ReadColumn(int number)
    {
        var (feature, values) = (features[number], new int[space.Layout.Variables.Count]);
        var column = new int[Graph.ChoiceCount];
        for (var node = 0; node < Count; node++)
        {
            var (first, state) = (Graph.First[node], StateOf[node]);
            if (Graph.ChoicesOf(node) < 2)
            {
                continue;
            }

            if (feature.Index is { } index)
            {
                column[first] = space.Layout.Read(space.KeyOf(state), index);
                continue;
            }

            space.Layout.Unpack(space.KeyOf(state), values);
            for (var choice = first; choice < (feature.ReadsChoice ? Graph.End[node] : first + 1); choice++)
            {
                column[choice] = feature.Level(values, feature.ReadsChoice ? space.Kinds[KindOf[choice]] : null);
            }
        }

        Volatile.Write(ref columns[number], column);
        return column;
    }

    /// <summary>A node with more than one choice.</summary>
    public readonly struct Decision(CoreMdp core, int node) : IDecision
    {
        private readonly int first = core.Graph.First[node];

        public int Choices { get; } = core.Graph.ChoicesOf(node);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public int KindOf(int choice) => core.KindOf[first + choice];

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public int LevelOf(int feature, int choice) => (core.columns[feature] ?? core.ReadColumn(feature))[first + choice];
    }
}
