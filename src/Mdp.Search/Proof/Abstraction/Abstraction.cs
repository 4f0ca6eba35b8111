namespace Mdp.Search;

/// <summary>
/// Tries to rule out a family on one partial MDP, by value iteration from above. Every iterate is a true bound, so when to stop
/// is only a matter of cost. One thread's own.
/// </summary>
internal sealed class Abstraction
{
    private const int MostSweeps = 1 << 10;
    private const int MostDeflations = 6;
    private const int NotInSmaller = -1;

    /// <summary>Sweeps go on while this many times the fall that is still to be expected would close the gap.</summary>
    private const double Optimism = 1.5;

    /// <summary>A fall that does not slow down is expected to go on for this many times as long.</summary>
    private const double LongestOutlook = 30;

    /// <summary>A fall below this share of the gap is noise, whose slowing down means nothing.</summary>
    private const double Noise = 1e-3;

    private readonly FamilyMdp restricted;
    private readonly Deflation deflation;
    private readonly Splitter splitter;
    private readonly WorkMeter meter;

    /// <summary>For each node, its number in the smaller partial MDP.</summary>
    private readonly int[] nodeInSmaller;
    private readonly double[] boundsInSmaller;

    /// <param name="mdp">The partial MDP.</param>
    /// <param name="smaller">The same thread's abstraction of the level before, whose bounds are true of the same families.</param>
    /// <param name="meter">Counts the work.</param>
    public Abstraction(PartialMdp mdp, Abstraction? smaller, WorkMeter meter)
    {
        this.meter = meter;
        restricted = new FamilyMdp(mdp, meter);
        deflation = new Deflation(restricted, meter);
        splitter = new Splitter(restricted, meter);

        var nodeOf = (smaller?.restricted.Mdp.StateOf ?? []).Index().ToDictionary(node => node.Item, node => node.Index);
        nodeInSmaller = Array.ConvertAll(mdp.StateOf, state => nodeOf.GetValueOrDefault(state, NotInSmaller));
        boundsInSmaller = smaller?.restricted.Bounds ?? [];
    }

    /// <summary>A utility that no tree of the last family exceeds.</summary>
    public double Bound => restricted.InitialBound;

    /// <summary>Whether every tree of a family is proved to have a utility below the threshold.</summary>
    /// <param name="family">A subfamily of each family whose frame is not yet undone.</param>
    /// <param name="frame">The number under which <see cref="Undo"/> forgets the family.</param>
    /// <param name="threshold">The least utility that may meet the requirement.</param>
    public bool RulesOut(TreeFamily family, long frame, double threshold)
    {
        restricted.RestrictTo(family, frame);
        if (restricted.IsCyclic)
        {
            AdoptSmallerBounds();
        }

        for (var deflations = 0; !SweepBelow(threshold); deflations++)
        {
            restricted.FindBestPlays();
            var mayHaveEndComponent = restricted.IsCyclic && restricted.Mdp.StayingIsWorst;
            if (!mayHaveEndComponent || deflations == MostDeflations || !deflation.Deflate())
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Goes on with the family that was just not ruled out, for as long as any bound still falls by enough to matter.</summary>
    public bool RulesOutWithMoreSweeps(double threshold)
    {
        var isFalling = restricted.IsCyclic;
        for (var sweeps = 0; isFalling && sweeps < MostSweeps && Bound >= threshold && !meter.MustStop; sweeps++)
        {
            isFalling = restricted.Sweep() * LongestOutlook > Bound - threshold;
        }

        return Bound < threshold;
    }

    /// <summary>Subfamilies of the family that was just not ruled out; null where this partial MDP seems too small to rule out any.</summary>
    public TreeFamily[]? Split(TreeFamily family, double threshold) => splitter.Split(family, gap: Bound - threshold);

    public void Undo(long frame) => restricted.Undo(frame);

    /// <summary>How much further the initial bound is likely to fall.</summary>
    /// <param name="earlier">Its fall in all the sweeps before the last round.</param>
    /// <param name="last">Its fall in the last round, which had as many sweeps.</param>
    /// <param name="elsewhere">The largest fall of any bound in the last sweep, which may still be on its way to the initial node.</param>
    /// <param name="gap">How far it has to fall.</param>
    private static double ExpectedFall(double earlier, double last, double elsewhere, double gap)
    {
        var slowsDown = last < earlier && earlier > Noise * gap;
        var restOfGeometricSeries = last * Math.Min(last / (earlier - last), LongestOutlook);
        return Math.Max(last, slowsDown ? restOfGeometricSeries : Math.Max(last * LongestOutlook, elsewhere));
    }

    private void AdoptSmallerBounds()
    {
        foreach (var node in restricted.Reached)
        {
            if (nodeInSmaller[node] != NotInSmaller)
            {
                restricted.Bounds[node] = Math.Min(restricted.Bounds[node], boundsInSmaller[nodeInSmaller[node]]);
            }
        }
    }

    /// <summary>Sweeps in rounds, each as long as all before it, until the bound is below the threshold or is not going to get there.</summary>
    private bool SweepBelow(double threshold)
    {
        var atFirst = Bound;
        for (var done = 0; done < MostSweeps && !meter.MustStop; done = Math.Max(1, 2 * done))
        {
            var before = Bound;
            var fallElsewhere = 0.0;
            for (var sweep = 0; sweep < Math.Max(1, done) && Bound >= threshold && !meter.MustStop; sweep++)
            {
                fallElsewhere = restricted.Sweep();
            }

            if (Bound < threshold || !restricted.IsCyclic)
            {
                break;
            }

            var gap = Bound - threshold;
            var mayCloseGap = done == 0 || Optimism * ExpectedFall(atFirst - before, before - Bound, fallElsewhere, gap) > gap;
            if (!mayCloseGap)
            {
                break;
            }
        }

        return Bound < threshold;
    }
}
