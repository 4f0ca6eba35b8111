using System.Runtime.InteropServices;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>
/// The linear system of one policy on a block, factored by eliminating states, sparsest first. As in the algorithm of
/// Grassmann, Taksar and Heyman, a state's outflow is the sum of its branches and never 1 less its loop, so stiff chains stay accurate.
/// </summary>
internal sealed class StateElimination<T>
    where T : struct, IPositiveNumber<T>
{
    /// <summary>Beside the sum of a row: a division, a product and a sum, in factoring and again in solving, and two to spare.</summary>
    private const int OperationsPerEntry = 8;

    /// <summary>For each node, its branches to the nodes that were left when it was eliminated, or are left now.</summary>
    private readonly List<Entry>[] rows;

    /// <summary>For each node, those whose rows lead to it.</summary>
    private readonly List<int>[] sources;

    /// <summary>For each node, its probability of leaving the block. Once it is eliminated, the sum of its row is added.</summary>
    private readonly T[] outflow;

    /// <summary>For each node, its place in the row that is being changed.</summary>
    private readonly int[] position;
    private readonly bool[] eliminated;
    private readonly List<int> order = [];
    private readonly List<RowOperation> operations = [];
    private readonly Meter meter;
    private long entries;

    private StateElimination(Block block, int[] policy, Meter meter)
    {
        this.meter = meter;
        var count = block.StateCount;
        rows = new List<Entry>[count];
        sources = new List<int>[count];
        outflow = new T[count];
        position = new int[count];
        eliminated = new bool[count];
        for (var node = 0; node < count; node++)
        {
            rows[node] = [];
            sources[node] = [];
            outflow[node] = T.From(block.Exit[policy[node]]);
        }

        for (var node = 0; node < count; node++)
        {
            for (var branch = block.BranchStart[policy[node]]; branch < block.BranchStart[policy[node] + 1]; branch++)
            {
                Add(node, block.Target[branch], T.From(block.Probability[branch]));
            }
        }
    }

    /// <summary>
    /// A solution is a ratio of sums of products that take one entry from each row (the Markov chain tree theorem). So a relative
    /// error e in one row moves it by at most 2e, and the errors of all row operations simply add up.
    /// </summary>
    public double RelativeError { get; private set; }

    /// <summary>Null if the meter runs out, or if the policy can stay in the block for ever.</summary>
    public static StateElimination<T>? Factor(Block block, int[] policy, Meter meter)
    {
        if (!meter.Spend(block.BranchCount + (4L * block.StateCount)))
        {
            return null;
        }

        var system = new StateElimination<T>(block, policy, meter);
        var queue = new PriorityQueue<int, (long FillIn, int Node)>(
            Enumerable.Range(0, block.StateCount).Select(node => (node, (system.FillIn(node), node))));
        while (queue.TryDequeue(out var node, out var priority))
        {
            if (system.FillIn(node) is var fillIn && fillIn > priority.FillIn)
            {
                queue.Enqueue(node, (fillIn, node));
                continue;
            }

            if (!system.Eliminate(node) || system.entries > meter.MaxEntries)
            {
                return null;
            }
        }

        return system;
    }

    /// <summary>Turns what each node earns in one step into what it earns until it leaves.</summary>
    public T[] Solve(T[] earned)
    {
        foreach (var (into, from, share) in operations)
        {
            earned[into] = MultiplyAdd(earned[into], share, earned[from]);
        }

        for (var i = order.Count - 1; i >= 0; i--)
        {
            var node = order[i];
            foreach (var entry in rows[node])
            {
                earned[node] = MultiplyAdd(earned[node], entry.Weight, earned[entry.Node]);
            }

            earned[node] = meter.Spend(earned[node].Cost) ? earned[node] / outflow[node] : default;
        }

        return earned;
    }

    /// <summary><paramref name="sum"/> plus a product, or nothing once the meter has run out.</summary>
    private T MultiplyAdd(T sum, T a, T b) => meter.Spend(Math.Max(sum.Cost, Math.Max(a.Cost, b.Cost))) ? sum + (a * b) : default;

    /// <summary>At most how many entries eliminating a node adds.</summary>
    private long FillIn(int node)
    {
        sources[node].RemoveAll(source => eliminated[source]);
        return (long)sources[node].Count * rows[node].Count;
    }

    /// <summary>Sends the branches into a node on to its successors. False if the meter runs out, or if the node is never left.</summary>
    private bool Eliminate(int node)
    {
        var row = rows[node];
        var exit = outflow[node];
        foreach (var entry in row)
        {
            outflow[node] += entry.Weight;
        }

        if (outflow[node].IsZero)
        {
            return false;
        }

        foreach (var source in sources[node])
        {
            var other = rows[source];
            var at = other.FindIndex(entry => entry.Node == node);
            var share = other[at].Weight / outflow[node];
            other[at] = other[^1];
            other.RemoveAt(other.Count - 1);
            for (var i = 0; i < other.Count; i++)
            {
                position[other[i].Node] = i;
            }

            foreach (var entry in row)
            {
                if (entry.Node != source && meter.Spend(Math.Max(share.Cost, entry.Weight.Cost)))
                {
                    Add(source, entry.Node, share * entry.Weight);
                }
            }

            outflow[source] = MultiplyAdd(outflow[source], share, exit);
            operations.Add(new RowOperation(source, node, share));
            if (!meter.Spend(other.Count / 4))
            {
                return false;
            }
        }

        RelativeError += (sources[node].Count + 1) * Rounding.OfOperations(row.Count + OperationsPerEntry);
        eliminated[node] = true;
        order.Add(node);
        return true;
    }

    /// <summary><see cref="position"/> may be stale for other rows, so it is checked.</summary>
    private void Add(int from, int to, T weight)
    {
        var row = CollectionsMarshal.AsSpan(rows[from]);
        if (position[to] < row.Length && row[position[to]].Node == to)
        {
            row[position[to]].Weight += weight;
            return;
        }

        position[to] = row.Length;
        rows[from].Add(new Entry(to, weight));
        sources[to].Add(from);
        entries++;
    }

    private record struct Entry(int Node, T Weight);

    /// <summary>A share of one row was added to another.</summary>
    private readonly record struct RowOperation(int Into, int From, T Share);
}
