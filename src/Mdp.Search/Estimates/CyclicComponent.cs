using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// One strong component of a <see cref="TreeChain"/>, solved approximately. Sweeps only have to mix it: once the mass inside keeps
/// its shape, all further sweeps are a geometric series, however slowly it drains. Scratch memory for one thread.
/// </summary>
internal sealed class CyclicComponent(TreeChain chain)
{
    private const int MostSweeps = 600;
    private const double Settled = 3e-5;

    private int[] place = [];
    private int[] starts = [];
    private int[] targets = [];
    private double[] weights = [];
    private double[] exit = [];
    private double[] earned = [];
    private double[] mass = [];
    private double[] flow = [];
    private double[] visits = [];
    private int count;

    /// <summary>Whether no run leaves the component.</summary>
    public bool IsTrap { get; private set; }

    private bool MustStop => count > 100 && chain.MustStop;

    /// <summary>Copies a component. With <paramref name="after"/>, a state earns the loss of what it leaves to, besides its regret.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(int component, double[]? after)
    {
        var graph = chain.Graph;
        var states = chain.Components[component];
        (count, IsTrap) = (states.Length, true);
        Arrays.Grow(ref place, graph.StateCount);
        Arrays.Grow(ref targets, graph.BranchCount);
        Arrays.Grow(ref weights, graph.BranchCount);
        Arrays.Grow(ref starts, count + 1);
        Arrays.Grow(ref exit, count);
        Arrays.Grow(ref earned, count);
        for (var i = 0; i < count; i++)
        {
            place[states[i]] = i;
        }

        var used = starts[0] = 0;
        for (var i = 0; i < count; i++)
        {
            var choice = graph.First[states[i]];
            (exit[i], earned[i]) = (chain.LeakOf(states[i]), graph.Reward[choice]);
            for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
            {
                var (target, probability) = (graph.Target[branch], graph.Probability[branch]);
                if (chain.Components.ComponentOf(target) == component)
                {
                    (targets[used], weights[used]) = (place[target], probability);
                    used++;
                }
                else
                {
                    (exit[i], earned[i]) = (exit[i] + probability, earned[i] + (after is null ? 0 : probability * after[target]));
                }
            }

            starts[i + 1] = used;
            IsTrap &= exit[i] == 0;
        }

        chain.Spent += Work.CopyingComponent(count, used);
    }

    /// <summary>
    /// Turns the mass that enters each state into its expected visits. It may stop early, with too few, once the regret is clearly
    /// above <paramref name="room"/>. Mass of at most <paramref name="negligible"/> is not followed.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Visit(ReadOnlySpan<int> states, double[] entering, double room, double negligible)
    {
        var waiting = Arrays.Reset(ref mass, count, 0);
        var last = Arrays.Reset(ref flow, count, 0);
        var seen = Arrays.Reset(ref visits, count, 0);
        var (total, lost, tail, scale, lastGuess) = (0.0, 0.0, 0.0, 0.0, 0.0);
        for (var i = 0; i < count; i++)
        {
            total += waiting[i] = entering[states[i]];
        }

        var (begins, to, weight) = (starts, targets, weights);
        for (var sweep = 0; sweep < MostSweeps && !MustStop; sweep++)
        {
            var (drained, regret, moved, change) = (0.0, 0.0, 0.0, 0.0);
            for (var i = count - 1; i >= 0; i--)
            {
                var here = waiting[i];
                change += Math.Abs(here - (last[i] * scale));
                (waiting[i], last[i], moved) = (0, here, moved + here);
                (seen[i], drained, regret) = (seen[i] + here, drained + (here * exit[i]), regret + (here * earned[i]));
                for (var branch = begins[i]; branch < begins[i + 1]; branch++)
                {
                    waiting[to[branch]] += here * weight[branch];
                }
            }

            var left = 0.0;
            foreach (var here in waiting)
            {
                left += here;
            }

            chain.Spent += Work.Sweep(count, begins[count]);
            (lost, tail, scale) = (lost + regret, drained > 0 ? left / drained : 0, left / (left + drained));
            var (guess, unrest) = (lost + (tail * regret), change / moved * left / total);
            var drift = Math.Abs(guess - lastGuess);
            var needsNoTail = left <= negligible || lost > room;
            var hasSettled = unrest < Settled && drift <= Settled * guess;
            var isClearlyOver = unrest < 1e-2 && drift <= 1e-2 * guess && guess - (64 * drift) - (4 * unrest * guess) > room;
            if (needsNoTail || (drained > 0 && sweep > 0 && (hasSettled || isClearlyOver)))
            {
                tail = needsNoTail ? 0 : tail;
                break;
            }

            lastGuess = guess;
        }

        for (var i = 0; i < count; i++)
        {
            entering[states[i]] = seen[i] + (tail * last[i]);
        }
    }

    /// <summary>
    /// Each state's expected loss. Sweeps keep what is lost so far and the chance of having left; the rest is lost at the mean rate.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Value(ReadOnlySpan<int> states, double[] loss)
    {
        var lost = Arrays.Reset(ref mass, count, 0);
        var gone = Arrays.Reset(ref flow, count, 0);
        var rate = 0.0;
        for (var sweep = 0; sweep < MostSweeps / 4 && !MustStop; sweep++)
        {
            var (moreLost, moreGone, least, change) = (0.0, 0.0, 1.0, 0.0);
            for (var i = 0; i < count; i++)
            {
                var (a, b) = (earned[i], exit[i]);
                for (var branch = starts[i]; branch < starts[i + 1]; branch++)
                {
                    (a, b) = (a + (weights[branch] * lost[targets[branch]]), b + (weights[branch] * gone[targets[branch]]));
                }

                change += Math.Abs(a - lost[i] - (rate * (b - gone[i])));
                (moreLost, moreGone, least, lost[i], gone[i]) = (moreLost + a - lost[i], moreGone + b - gone[i], Math.Min(least, b), a, b);
            }

            chain.Spent += Work.Sweep(count, starts[count]);
            rate = moreGone > 0 ? moreLost / moreGone : rate;
            if (least > 1 - 1e-5 || (least > 0 && change <= 2e-2 * moreLost))
            {
                break;
            }
        }

        for (var i = 0; i < count; i++)
        {
            loss[states[i]] = lost[i] + (Math.Max(0, 1 - gone[i]) * rate);
        }
    }
}
