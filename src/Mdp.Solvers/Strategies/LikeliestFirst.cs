using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>A bucket queue of states by the probability of their likeliest path. Each state is taken once.</summary>
internal sealed class LikeliestFirst
{
    private const int Taken = -1;
    private const int Unreached = Buckets * CostPerBucket;

    /// <summary>One bucket for each halving of the probability.</summary>
    private const int CostPerBucket = 16;
    private const int Buckets = 4096;

    private readonly Queue<int>?[] buckets = new Queue<int>?[Buckets];
    private int[] costs = [];
    private int known;
    private int lowest;

    /// <summary>About -16 log2 of the probability, read off its bits, and at least 1, so that a long sure path falls behind too.</summary>
    public static int CostOf(double probability) =>
        1 + (int)((BitConverter.DoubleToInt64Bits(1) - BitConverter.DoubleToInt64Bits(Math.Min(probability, 1))) >> 48);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Offer(int state, int cost)
    {
        if (state >= known)
        {
            Arrays.Grow(ref costs, state + 1);
            costs.AsSpan(known).Fill(Unreached);
            known = costs.Length;
        }

        cost = Math.Min(cost, Unreached - 1);
        if (costs[state] != Taken && cost / CostPerBucket < costs[state] / CostPerBucket)
        {
            costs[state] = cost;
            (buckets[cost / CostPerBucket] ??= []).Enqueue(state);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryTake(out int state, out int cost)
    {
        for (; lowest < Buckets; buckets[lowest++] = null)
        {
            while (buckets[lowest] is { } bucket && bucket.TryDequeue(out state))
            {
                cost = costs[state];
                if (cost != Taken)
                {
                    costs[state] = Taken;
                    return true;
                }
            }
        }

        state = cost = 0;
        return false;
    }
}
