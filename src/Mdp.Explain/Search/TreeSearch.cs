using MathNet.Numerics.Random;
using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Explain;

/// <summary>
/// Search over trees by the value that they achieve. There is a beam for each size; passes go up the sizes, growing trees from one leaf,
/// and down, shrinking trees that imitate the optimum, with beams that widen from pass to pass. All limits are in counted work.
/// </summary>
internal sealed class TreeSearch(Workshop workshop, Referee referee, StateSpace space, Settings settings, Budget budget)
{
    /// <summary>A unit of work takes about a nanosecond.</summary>
    private const long MostWork = 40_000_000_000;
    private const long PatiencePerSquaredTest = 60_000_000;
    private const int WidestBeam = 256;
    private const int MostImitations = 24;

    private readonly Beams beams = new(workshop.Features);
    private readonly Dictionary<ulong, double> tried = [];
    private readonly Xoshiro256StarStar random = new(settings.Seed, threadSafe: false);
    private readonly int mostTests = settings.MaxNodes is { } nodes ? (nodes - 1) / 2 : int.MaxValue;
    private Imitation? imitation;
    private int imitations;
    private int smallest = int.MaxValue;
    private long improvedAt;
    private long certifiedAt;

    private long Work => workshop.Work + (imitation?.Work ?? 0);

    /// <summary>No larger tree is of use.</summary>
    private int Ceiling => Math.Min(smallest - 1, mostTests);

    /// <summary>A larger tree has more room to shrink, and so gets more time.</summary>
    private bool IsOver => budget.IsSpent || Ceiling < 0 || Work > MostWork
        || Work - improvedAt > Math.Max(PatiencePerSquaredTest * Math.Pow(Math.Min(smallest, mostTests), 2), improvedAt / 4.0);

    /// <summary>Hands each better tree to the referee, and returns the best tree of each size.</summary>
    public List<DecisionTree> Run(IEnumerable<DecisionTree> seeds)
    {
        Offer([Sketch.Leaf(true), Sketch.Leaf(false), .. seeds.Select(workshop.Features.ToSketch)]);
        for (var width = 2; width <= WidestBeam && !IsOver; width *= 2)
        {
            for (var busy = true; busy && !IsOver;)
            {
                busy = Climb(width);
                Imitate(width);
                busy |= Descend(width);
                Trace($"w={width}");
            }
        }

        Certify();
        if (beams.Front().LastOrDefault(entry => entry.Tree.Tests <= Math.Min(smallest, mostTests)) is { } best && !budget.IsSpent)
        {
            referee.Submit(workshop.Features.ToTree(new Polish(workshop, beams).Run(best)));
        }

        return [.. beams.Front().Select(entry => workshop.Features.ToTree(entry.Tree))];
    }

    private void Trace(string what)
    {
        if (Environment.GetEnvironmentVariable("TRACE") is not null)
        {
            Console.Error.WriteLine($"{budget.Elapsed.TotalSeconds:F2}s work={Work / 1e9:F2} {what} smallest={2L * smallest + 1} tried={tried.Count} n={workshop.Arena.Count} " + string.Join(" ", beams.Front().Where((e, i) => i < 14 || i % 10 == 0).Take(24).Select(e => $"{e.Tree.Size}:{e.Loss / workshop.Allowed:G3}")));
        }
    }

    private bool Climb(int width)
    {
        var busy = false;
        for (var (tests, stalled) = (0, 0); tests <= Ceiling && stalled < 4 + width && !IsOver; tests++)
        {
            busy |= Expand(tests, width);
            stalled = BestLoss(tests + 1) < BestLoss(tests) * 0.995 || tests > Ceiling - 8 ? 0 : stalled + 1;
        }

        return busy;

        double BestLoss(int tests) => beams.Sizes.TakeWhile(size => size <= tests).Min(size => beams.Cutoff(size, 1));
    }

    /// <summary>Goes down from the smallest tree that passes. While cuts keep passing, it skips the sizes between.</summary>
    private bool Descend(int width)
    {
        var busy = false;
        var tests = smallest < int.MaxValue ? smallest : beams.Front()[^1].Tree.Tests;
        for (var steps = 0; tests >= 0 && steps < 40 && !IsOver; steps++)
        {
            var before = smallest;
            busy |= Expand(tests, width);
            (tests, steps) = smallest < before ? (smallest, 0) : (tests > Ceiling + 40 ? tests * 7 / 8 : tests - 1, steps);
        }

        return busy;
    }

    /// <summary>Imitates until some tree passes, and again for each wider beam while that is a small part of the work.</summary>
    private void Imitate(int width)
    {
        while (!IsOver && imitations < MostImitations && (smallest == int.MaxValue && mostTests == int.MaxValue || (imitations < width && (imitation?.Work ?? 0) + (100L * workshop.Arena.Count) < Work / 8)))
        {
            imitations++;
            var tree = (imitation ??= new Imitation(workshop, space)).Next(random.NextDouble(), budget);
            Offer([tree]);
            Trace($"imitation {tree.Size}:{beams.Cutoff(tree.Tests, 1) / workshop.Allowed:G3}");
        }
    }

    /// <summary>Tries the edits of the best trees of one size. False if all had been tried.</summary>
    private bool Expand(int tests, int width)
    {
        var parents = beams[tests].Take(width).Select((entry, place) => (Entry: entry, Breadth: Math.Clamp(width / (2 + (2 * place)), 2, 16)))
            .Where(parent => parent.Entry.Breadth * 2 <= parent.Breadth).ToList();
        foreach (var batch in parents.Chunk(8).TakeWhile(_ => !IsOver))
        {
            var (proposals, offset, room) = (new List<Sketch>[batch.Length], random.NextDouble(), Math.Max(0, Ceiling - tests));
            budget.ForEach(batch.Length, (i, worker) => proposals[i] = budget.IsSpent ? [] : workshop.Ranker(worker).Propose(batch[i].Entry.Tree, room, batch[i].Breadth, offset));
            var candidates = new List<(Sketch Tree, double Cutoff)>();
            foreach (var ((parent, breadth), children) in batch.Zip(proposals))
            {
                parent.Breadth = breadth;
                foreach (var child in children)
                {
                    // A larger tree must beat its parent, or it only carries a useless test along.
                    var cutoff = Math.Min(beams.Cutoff(child.Tests, 2 * width), child.Tests > tests ? parent.Loss * (1 - 1e-6) : double.PositiveInfinity);
                    if (tried.GetValueOrDefault(child.Hash, -1) < cutoff / 1.5)
                    {
                        tried[child.Hash] = cutoff;
                        candidates.Add((child, cutoff));
                    }
                }
            }

            Admit(candidates);
        }

        return parents.Count > 0;
    }

    private void Offer(IEnumerable<Sketch> trees) => Admit([.. trees.Where(tree => tried.TryAdd(tree.Hash, double.PositiveInfinity)).Select(tree => (tree, double.PositiveInfinity))]);

    private void Admit(List<(Sketch Tree, double Cutoff)> candidates)
    {
        foreach (var ((tree, _), loss) in candidates.Zip(workshop.Estimate(candidates)).Where(pair => double.IsFinite(pair.Second)))
        {
            tried[tree.Hash] = double.PositiveInfinity;
            beams.Add(tree, loss);
            (smallest, improvedAt) = loss <= workshop.Allowed && tree.Tests < smallest ? (tree.Tests, Work) : (smallest, improvedAt);
        }

        if (Work - certifiedAt > 8 * referee.LastWork || IsOver)
        {
            Certify();
        }
    }

    /// <summary>Has the referee check the smallest tree that seems to pass. One that does not is put back with its true loss.</summary>
    private void Certify()
    {
        while (smallest <= mostTests && smallest < int.MaxValue && !budget.IsSpent && beams[smallest][0] is var entry && !(referee.Best is { Passes: true } best && best.Tree.Size <= entry.Tree.Size && settings.MaxNodes is null))
        {
            certifiedAt = Work;
            var verdict = referee.Submit(workshop.Features.ToTree(entry.Tree));
            if (verdict.Passes || settings.MaxNodes is not null)
            {
                return;
            }

            Trace($"rejected {entry.Tree.Size} {entry.Loss / workshop.Allowed} {verdict.Error}");
            beams.Remove(entry);
            beams.Add(entry.Tree, Math.Max((workshop.Allowed * 1.001) + double.Epsilon, Math.Min(workshop.Arena.Ruin, Math.Abs(workshop.Arena.Goal.Sure(verdict.Value) - workshop.Arena.Optimum))));
            smallest = beams.Sizes.FirstOrDefault(size => beams[size] is [var first, ..] && first.Loss <= workshop.Allowed, int.MaxValue);
            workshop.Estimator(0).Chain.Work += referee.LastWork;
        }
    }
}
