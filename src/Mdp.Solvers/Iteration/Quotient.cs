using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>
/// An MDP with its bisimilar states merged, such as those that differ by swapping two like processes. Classes are found by hashing,
/// and then checked exactly: two states share one only if their choices have the same rewards, and the same probabilities into the same classes.
/// </summary>
internal sealed class Quotient
{
    /// <summary>About what finding a quotient costs.</summary>
    public const int CostInSweeps = 100;

    private const int MaxRounds = 120;
    private const int LeastShrinking = 3;
    private const int StatesPerPoll = 1 << 16;

    private readonly SparseMdp whole;
    private readonly int[] classOf;

    private Quotient(SparseMdp whole)
    {
        this.whole = whole;
        classOf = new int[whole.StateCount];
        Graph = new SparseMdp(whole.HasRewards);
    }

    /// <summary>One state for each class. That of the initial state comes first.</summary>
    public SparseMdp Graph { get; }

    /// <summary>Null if the graph has a frontier, if merging does not shrink it to a third, or if the budget runs out.</summary>
    public static Quotient? Of(SparseMdp graph, Budget budget)
    {
        var quotient = graph.Status.AsSpan(0, graph.StateCount).Contains(StateStatus.Unexplored) ? null : new Quotient(graph);
        return quotient is not null && quotient.Refine(budget) && quotient.Merge(budget) ? quotient : null;
    }

    /// <summary>Gives each state of the whole graph the value of its class.</summary>
    public Interval[] Lift(Interval[] values, Interval unknown) => Array.ConvertAll(classOf, own => own < values.Length ? values[own] : unknown);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Mix(ulong value)
    {
        value = (value ^ (value >> 32)) * 0x9E3779B97F4A7C15;
        return (value ^ (value >> 29)) * 0xD6E8FEB86659FD93;
    }

    /// <summary>Splits classes until a round splits none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Refine(Budget budget)
    {
        StartByDistance();
        var hashes = new ulong[classOf.Length];
        var numbers = new Dictionary<ulong, int>();
        for (var round = 0; round < MaxRounds && !budget.IsSpent; round++)
        {
            Chunks.Run(budget, hashes.Length, (from, to) => HashStates(from, to, hashes));
            var before = numbers.Count;
            numbers.Clear();
            for (var state = 0; state < hashes.Length; state++)
            {
                ref var number = ref CollectionsMarshal.GetValueRefOrAddDefault(numbers, hashes[state], out var isKnown);
                classOf[state] = number = isKnown ? number : numbers.Count - 1;
                if (number > hashes.Length / LeastShrinking)
                {
                    return false;
                }
            }

            if (numbers.Count == before)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Bisimilar states are equally far from where runs end. To start from that saves a round for each step of the distance.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void StartByDistance()
    {
        var incoming = Predecessors.In(whole);
        var queue = new Queue<int>();
        for (var state = 0; state < classOf.Length; state++)
        {
            if (whole.Status[state] != StateStatus.Open)
            {
                classOf[state] = 1;
                queue.Enqueue(state);
            }
        }

        while (queue.TryDequeue(out var state))
        {
            foreach (var choice in incoming.Of(state))
            {
                if (incoming.OwnerOf(choice) is var source && classOf[source] == 0)
                {
                    classOf[source] = classOf[state] + 1;
                    queue.Enqueue(source);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void HashStates(int from, int to, ulong[] hashes)
    {
        for (var state = from; state < to; state++)
        {
            var hash = Mix((4 * (ulong)classOf[state]) + (ulong)whole.Status[state]);
            for (var choice = whole.First[state]; choice < whole.End[state]; choice++)
            {
                hash += HashOfChoice(choice);
            }

            hashes[state] = hash;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong HashOfChoice(int choice)
    {
        var hash = BitConverter.DoubleToUInt64Bits(whole.RewardOf(choice));
        for (var branch = whole.BranchStart[choice]; branch < whole.BranchStart[choice + 1]; branch++)
        {
            hash += HashOfBranch(branch);
        }

        return Mix(hash);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong HashOfBranch(int branch) =>
        Mix(BitConverter.DoubleToUInt64Bits(whole.Probability[branch]) + (0xBF58476D1CE4E5B9 * (ulong)classOf[whole.Target[branch]]));

    /// <summary>The first state of a class gives it its choices, in the order of their hashes. False if another state's are not the same.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Merge(Budget budget)
    {
        var choices = new HashOrder();
        var branches = new HashOrder();
        for (var state = 0; state < classOf.Length; state++)
        {
            choices.Clear();
            for (var choice = whole.First[state]; choice < whole.End[state]; choice++)
            {
                choices.Add(HashOfChoice(choice), choice);
            }

            if (classOf[state] == Graph.StateCount)
            {
                Copy(state, choices.Sorted(), branches);
            }
            else if (!Matches(state, choices.Sorted(), branches) || (state % StatesPerPoll == 0 && budget.IsSpent))
            {
                return false;
            }
        }

        return true;
    }

    private void Copy(int state, ReadOnlySpan<int> choices, HashOrder branches)
    {
        var own = Graph.StateCount;
        Graph.GrowStates(own + 1);
        Graph.Open(own);
        Graph.Status[own] = whole.Status[state];
        foreach (var choice in choices)
        {
            foreach (var branch in BranchesOf(choice, branches))
            {
                Graph.AddBranch(classOf[whole.Target[branch]], whole.Probability[branch]);
            }

            Graph.EndChoice(own, whole.RewardOf(choice));
        }
    }

    /// <summary>Whether a state has exactly the choices of its class.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Matches(int state, ReadOnlySpan<int> choices, HashOrder branches)
    {
        var own = classOf[state];
        var isSame = Graph.Status[own] == whole.Status[state] && Graph.ChoicesOf(own) == choices.Length;
        for (var i = 0; i < choices.Length && isSame; i++)
        {
            var merged = Graph.First[own] + i;
            isSame = Graph.RewardOf(merged) == whole.RewardOf(choices[i]) && Graph.TargetsOf(merged).Length == whole.TargetsOf(choices[i]).Length;
            var at = Graph.BranchStart[merged];
            foreach (var branch in BranchesOf(choices[i], branches))
            {
                isSame = isSame && Graph.Target[at] == classOf[whole.Target[branch]] && Graph.Probability[at] == whole.Probability[branch];
                at++;
            }
        }

        return isSame;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<int> BranchesOf(int choice, HashOrder order)
    {
        order.Clear();
        for (var branch = whole.BranchStart[choice]; branch < whole.BranchStart[choice + 1]; branch++)
        {
            order.Add(HashOfBranch(branch), branch);
        }

        return order.Sorted();
    }

    /// <summary>A reusable list of numbers, to be put in the order of their hashes.</summary>
    private sealed class HashOrder
    {
        private ulong[] hashes = [];
        private int[] items = [];
        private int count;

        public void Clear() => count = 0;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(ulong hash, int item)
        {
            Arrays.Grow(ref hashes, count + 1);
            Arrays.Grow(ref items, count + 1);
            hashes[count] = hash;
            items[count++] = item;
        }

        public ReadOnlySpan<int> Sorted()
        {
            hashes.AsSpan(0, count).Sort(items.AsSpan(0, count));
            return items.AsSpan(0, count);
        }
    }
}
