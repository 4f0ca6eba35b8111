using System.Runtime.InteropServices;

namespace Mdp.Solvers;

/// <summary>
/// The linear system of one policy on a block, factored by eliminating states, sparsest first. As in the algorithm of
/// Grassmann, Taksar and Heyman, a state's outflow is the sum of its branches and never 1 less its loop, so stiff chains stay accurate.
/// </summary>
internal sealed class StateElimination<T>
    where T : struct, IPositiveNumber<T>
{
    private readonly List<Entry>[] rows;
    private readonly List<int>[] sources;
    private readonly T[] outflow;
    private readonly int[] position;
    private readonly bool[] eliminated;
    private readonly List<int> order = [];
    private readonly List<(int Into, int From, T Share)> steps = [];
    private readonly Meter meter;
    private long entries;

    private StateElimination(Block block, int[] policy, Meter meter)
    {
        this.meter = meter;
        var count = block.StateCount;
        (rows, sources, outflow) = (new List<Entry>[count], new List<int>[count], new T[count]);
        (position, eliminated) = (new int[count], new bool[count]);
        for (var node = 0; node < count; node++)
        {
            (rows[node], sources[node], outflow[node]) = ([], [], T.From(block.Exit[policy[node]]));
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
        var queue = new PriorityQueue<int, (long, int)>(Enumerable.Range(0, block.StateCount).Select(node => (node, (system.Fill(node), node))));
        while (queue.TryDequeue(out var node, out var priority))
        {
            if (system.Fill(node) is var fill && fill > priority.Item1)
            {
                queue.Enqueue(node, (fill, node));
                continue;
            }

            if (!system.Eliminate(node) || system.entries > meter.MostEntries)
            {
                return null;
            }
        }

        return system;
    }

    /// <summary>Turns what each node earns in one step into what it earns until it leaves.</summary>
    public T[] Solve(T[] earned)
    {
        foreach (var (into, from, share) in steps)
        {
            earned[into] = Spend(earned[into], share, earned[from]);
        }

        for (var i = order.Count - 1; i >= 0; i--)
        {
            var node = order[i];
            foreach (var entry in rows[node])
            {
                earned[node] = Spend(earned[node], entry.Weight, earned[entry.Node]);
            }

            earned[node] = meter.Spend(earned[node].Cost) ? earned[node] / outflow[node] : default;
        }

        return earned;
    }

    /// <summary><paramref name="sum"/> plus a product, or nothing once the meter has run out.</summary>
    private T Spend(T sum, T a, T b) => meter.Spend(Math.Max(sum.Cost, Math.Max(a.Cost, b.Cost))) ? sum + (a * b) : default;

    private long Fill(int node)
    {
        sources[node].RemoveAll(source => eliminated[source]);
        return (long)sources[node].Count * rows[node].Count;
    }

    private bool Eliminate(int node)
    {
        var (row, exit) = (rows[node], outflow[node]);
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

            outflow[source] = Spend(outflow[source], share, exit);
            steps.Add((source, node, share));
            if (!meter.Spend(other.Count / 4))
            {
                return false;
            }
        }

        RelativeError += (sources[node].Count + 1) * Bellman.Margin(row.Count);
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
}
