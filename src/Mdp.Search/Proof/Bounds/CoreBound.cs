using System.Numerics;
using System.Runtime.CompilerServices;

namespace Mdp.Search;

/// <summary>Tries to rule out a family on one core and, failing that, says where to divide it. One thread's own.</summary>
internal sealed class CoreBound
{
    private const int MostSweeps = 1 << 10;
    private const int MostTrapRounds = 6;
    private const int LeastPushes = 4;
    private const int MostPushes = 64;

    /// <summary>Sweeps are doubled while this many times the fall that is still to be expected would close the gap.</summary>
    private const double Patience = 1.5;

    /// <summary>A fall that does not slow down is expected to go on for this many times as long.</summary>
    private const double LongestOutlook = 30;

    /// <summary>A fall below this share of the gap is noise, whose slowing down means nothing.</summary>
    private const double Unnoticed = 1e-3;

    private readonly CoreMdp core;
    private readonly CoreScores scores;
    private readonly Traps traps;
    private readonly WorkMeter meter;
    private readonly Prospect[] prospects;
    private readonly double[] waiting;
    private readonly double[] stakes;

    /// <summary>For each node, its number in the smaller core, or -1.</summary>
    private readonly int[] inSmaller;
    private readonly double[] ofSmaller;
    private double totalStake;

    /// <param name="core">The core.</param>
    /// <param name="smaller">The same thread's bound on the core before it, whose scores are true of the same families.</param>
    /// <param name="meter">Counts the work.</param>
    public CoreBound(CoreMdp core, CoreBound? smaller, WorkMeter meter)
    {
        var nodeOf = (smaller?.core.StateOf ?? []).Index().ToDictionary(node => node.Item, node => node.Index);
        (inSmaller, ofSmaller) = (Array.ConvertAll(core.StateOf, state => nodeOf.GetValueOrDefault(state, -1)), smaller?.scores.Values ?? []);
        (this.core, this.meter, scores) = (core, meter, new CoreScores(core, meter));
        (traps, prospects, waiting, stakes) = (new Traps(scores, meter), new Prospect[core.Count], new double[core.Count], new double[core.Count]);
    }

    public void Undo(long frame) => scores.Undo(frame);

    /// <summary>Whether every tree of the family is proved to score less than <paramref name="least"/>.</summary>
    public bool RulesOut(TreeFamily family, long frame, double least)
    {
        scores.Enter(family, frame);
        foreach (var node in scores.IsCyclic ? scores.Reached : [])
        {
            scores.Values[node] = inSmaller[node] < 0 ? scores.Values[node] : Math.Min(scores.Values[node], ofSmaller[inSmaller[node]]);
        }
        for (var round = 0; !SweepBelow(least); round++)
        {
            foreach (var node in scores.Reached)
            {
                prospects[node] = scores.ProspectOf(node);
            }

            meter.Add(scores.PassWork);
            if (!scores.IsCyclic || !core.FearsTraps || round == MostTrapRounds || !traps.Lower(prospects))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>
    /// Divides the family that was just not ruled out, at the decision where most is at stake under its best play.
    /// Null where even the worst play seems to score enough on this core.
    /// </summary>
    public TreeFamily[]? Divide(TreeFamily family, double least)
    {
        var (isWorthIt, most, chosen) = (IsEnoughAtStake(scores.AtStart - least), 0.0, 0);
        foreach (var node in scores.Reached)
        {
            (most, chosen) = stakes[node] > most ? (stakes[node], node) : (most, chosen);
            (stakes[node], waiting[node]) = (0, 0);
        }

        if (most == 0 || !isWorthIt)
        {
            return null;
        }

        var (decision, choices) = (new CoreMdp.Decision(core, chosen), scores.WorstFirst(chosen));
        return family.Divide(decision, Array.Find(choices, choice => family.IsOpen(decision, choice)));
    }

    /// <summary>Goes on with the family that was just not ruled out, for as long as any score still falls by enough to matter.</summary>
    public bool RulesOutInTheEnd(double least)
    {
        var isFalling = scores.IsCyclic;
        for (var sweeps = 0; isFalling && sweeps < MostSweeps && scores.AtStart >= least && !meter.MustStop; sweeps++)
        {
            isFalling = scores.Sweep() * LongestOutlook > scores.AtStart - least;
        }

        return scores.AtStart < least;
    }

    private bool SweepBelow(double least)
    {
        var first = scores.AtStart;
        for (int sweeps = 1, done = 0; done < MostSweeps && !meter.MustStop; done += sweeps, sweeps = done)
        {
            var (before, elsewhere) = (scores.AtStart, 0.0);
            for (var i = 0; i < sweeps && scores.AtStart >= least && !meter.MustStop; i++)
            {
                elsewhere = scores.Sweep();
            }

            // Until the fall at the start slows down, one elsewhere may still be on its way there.
            var (earlier, fall) = (first - before, before - scores.AtStart);
            var slowsDown = fall < earlier && earlier > Unnoticed * (scores.AtStart - least);
            var expected = slowsDown ? fall * Math.Min(fall / (earlier - fall), LongestOutlook) : Math.Max(fall * LongestOutlook, elsewhere);
            if (scores.AtStart < least || !scores.IsCyclic || (done > 0 && !(Math.Max(fall, expected) * Patience > scores.AtStart - least)))
            {
                break;
            }
        }

        return scores.AtStart < least;
    }

    /// <summary>Adds up each node's spread, once for each visit under the best play, until that exceeds a gap or is not going to.</summary>
    private bool IsEnoughAtStake(double gap)
    {
        (waiting[^1], totalStake) = (1, 0);
        var first = Push();
        for (var (pushes, moved) = (1, first); scores.IsCyclic && pushes < MostPushes && moved > first / 10; pushes++)
        {
            if (pushes >= LeastPushes && totalStake >= gap)
            {
                break;
            }

            moved = Push();
        }

        return totalStake >= gap;
    }

    /// <summary>Moves the waiting probability forwards once, and returns the visits that this adds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Push()
    {
        var (graph, added, moved) = (core.Graph, 0.0, 0);
        var nodes = scores.Reached;
        for (var i = nodes.Length - 1; i >= 0; i--)
        {
            var (node, leaves) = (nodes[i], 0.0);
            var (mass, first) = (waiting[node], graph.First[node]);
            if (mass < Scores.Tiny)
            {
                continue;
            }

            var stake = mass * prospects[node].Spread;
            (waiting[node], added, moved) = (0, added + mass, moved + 1);
            (stakes[node], totalStake) = (stakes[node] + stake, totalStake + stake);
            for (var left = prospects[node].Played; left != 0; left &= left - 1)
            {
                leaves += core.LeavesNode[first + BitOperations.TrailingZeroCount(left)];
            }

            var share = mass / leaves;
            for (var left = prospects[node].Played; left != 0; left &= left - 1)
            {
                var choice = first + BitOperations.TrailingZeroCount(left);
                for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
                {
                    waiting[graph.Target[branch]] += share * graph.Probability[branch];
                }
            }
        }

        meter.Add(nodes.Length + (scores.PassWork * moved / nodes.Length));
        return added;
    }
}
