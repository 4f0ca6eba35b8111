using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>A bucket queue of states by the probability of their likeliest path. Each state is taken once.</summary>
internal sealed class LikeliestFirst
{
    private const int Taken = -1;
    private const int StepsPerBucket = 16;
    private const int Buckets = 4096;

    private readonly Queue<int>?[] buckets = new Queue<int>?[Buckets];
    private int[] costs = [];
    private int known;
    private int lowest;

    /// <summary>About -16 log2 of the probability, read off its bits, and at least 1, so that a long sure path falls behind too.</summary>
    public static int CostOf(double probability) => 1 + (int)((0x3FF0000000000000 - BitConverter.DoubleToInt64Bits(Math.Min(probability, 1))) >> 48);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Offer(int state, int cost)
    {
        if (state >= known)
        {
            Arrays.Grow(ref costs, state + 1);
            costs.AsSpan(known).Fill(int.MaxValue);
            known = costs.Length;
        }

        cost = Math.Min(cost, (Buckets * StepsPerBucket) - 1);
        if (costs[state] != Taken && cost / StepsPerBucket < costs[state] / StepsPerBucket)
        {
            costs[state] = cost;
            (buckets[cost / StepsPerBucket] ??= []).Enqueue(state);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryTake(out int state, out int cost)
    {
        for (; lowest < Buckets; buckets[lowest++] = null)
        {
            while (buckets[lowest] is { } bucket && bucket.TryDequeue(out state))
            {
                if ((cost = costs[state]) != Taken)
                {
                    costs[state] = Taken;
                    return true;
                }
            }
        }

        (state, cost) = (0, 0);
        return false;
    }
}
