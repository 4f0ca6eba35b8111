using MathNet.Numerics.Random;
using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Explain;

/// <summary>
/// Search over trees by the value that they achieve. One main island grows trees from a leaf and shrinks trees that imitate the optimum,
/// with ever wider beams. In turn with it, small islands start from a kicked copy of a best tree, and hand back what they find.
/// All limits are in counted work, so a seed gives one tree on any machine.
/// </summary>
internal sealed class TreeSearch
{
    /// <summary>For finding a tree that passes, and again for shrinking it. A unit of work takes about two nanoseconds of one core.</summary>
    private const long MostWork = 22_000_000_000;
    private const long PatienceForOneTest = 20_000_000;
    private const double PatienceGrowth = 2.4;
    private const int FruitlessKicksPerTest = 24;
    private const int KicksAtOnce = 6;
    private const int WidestBeam = 64;
    private const int MostImitations = 24;

    /// <summary>Where estimates are this often wrong, the model is too stiff for them to lead anywhere.</summary>
    private const int MostRefutations = 200;

    private readonly Workshop workshop;
    private readonly Referee referee;
    private readonly Budget budget;
    private readonly Xoshiro256StarStar random;
    private readonly Lazy<Imitation> imitation;
    private readonly Island main;
    private readonly int mostTests;
    private readonly long earlierWork;
    private long pauseAt = long.MaxValue;
    private long? passedAt;
    private int refutations;
    private int smallest = int.MaxValue;
    private int fruitlessKicks;
    private long improvedAt;
    private long certifiedAt;
    private long certifyingWork;

    public TreeSearch(Workshop workshop, Referee referee, StateSpace space, Settings settings, Budget budget)
    {
        (this.workshop, this.referee, this.budget) = (workshop, referee, budget);
        (random, imitation) = (new(settings.Seed, threadSafe: false), new(() => new Imitation(workshop, space)));
        (mostTests, earlierWork) = (settings.MaxNodes is { } nodes ? (nodes - 1) / 2 : int.MaxValue, workshop.Work);
        main = new Island(workshop, random, Review) { MostTests = mostTests };
    }

    private Beams Beams => main.Beams;

    private long Work => workshop.Work - earlierWork + certifyingWork + (imitation.IsValueCreated ? imitation.Value.Work : 0);

    private long WorkLeft => (passedAt ?? 0) + MostWork - Work;

    /// <summary>The number of tests to beat, or to stay within.</summary>
    private int Aim => Math.Min(smallest, mostTests);

    /// <summary>The work after the last smaller tree. A larger tree has more room to shrink, and so gets more.</summary>
    private long Patience => (long)Math.Min(MostWork, Math.Max(PatienceForOneTest * Math.Pow(Aim, PatienceGrowth), improvedAt / 4.0));

    private bool IsOver => budget.IsSpent || Aim == 0 || WorkLeft < 0 || refutations > MostRefutations
        || fruitlessKicks > FruitlessKicksPerTest * Math.Min(Aim, 16) || Work - improvedAt > Patience;

    /// <summary>Hands each better tree to the referee, and returns the best tree of each size.</summary>
    public List<DecisionTree> Run(IEnumerable<(DecisionTree Tree, double Loss)> seeds)
    {
        main.Adopt(seeds.Select(seed => new Entry(workshop.Features.ToSketch(seed.Tree), seed.Loss)));
        main.Offer([Sketch.Leaf(true), Sketch.Leaf(false)]);
        if (Beams[0].Count == 0)
        {
            // Not even a leaf has a finite estimate, so there is nothing to steer by.
            return [];
        }

        // Where estimates are dear, growing could use up all the work before any tree passes.
        pauseAt = MostWork / 4;
        main.Climb(2);
        pauseAt = long.MaxValue;
        Imitate();

        // The narrowest beam runs until it is idle. After that each wider one waits until kicks have had half of the work.
        for (var (width, kicking) = (2, 0L); !IsOver;)
        {
            if (width <= WidestBeam && (width == 2 || kicking >= Work / 2))
            {
                var busy = main.Descend(width, 12) | main.Climb(width);
                width *= busy && width == 2 ? 1 : 2;
                continue;
            }

            var before = Work;
            Kick();
            kicking += Work - before;
        }

        Certify();
        if (Beams.Front().LastOrDefault(entry => entry.Tree.Tests <= Aim) is { } best && !budget.IsSpent)
        {
            referee.Submit(workshop.Features.ToTree(new Polish(workshop, Beams).Run(best)));
        }

        return [.. Beams.Front().TakeWhile(entry => entry.Tree.Tests <= Aim && (entry.Tree.IsLeaf || !budget.IsSpent))
            .Select(entry => workshop.Features.ToTree(entry.Tree))];
    }

    /// <summary>Imitates twice, and on until a tree passes. No search ends without a passing tree before it has imitated once.</summary>
    private void Imitate()
    {
        for (var round = 0; round < (smallest == int.MaxValue ? MostImitations : 2); round++)
        {
            if (IsOver && (round > 0 || Aim < int.MaxValue || budget.IsSpent))
            {
                return;
            }

            main.Offer([imitation.Value.Next(random.NextDouble(), budget)]);
        }
    }

    private void Kick()
    {
        var front = Beams.Front().FindAll(entry => entry.Tree.Tests <= Aim);
        var starts = Enumerable.Range(0, KicksAtOnce).Select(_ =>
        {
            var level = Beams[front[Math.Max(0, front.Count - 1 - random.Next(3))].Tree.Tests];
            return (Parent: level[(int)(Math.Min(level.Count, 8) * Math.Pow(random.NextDouble(), 2))].Tree, Seed: random.Next());
        }).ToList();
        var (found, allowance) = (new List<Entry>[KicksAtOnce], Math.Min(WorkLeft, Patience) / (2 * KicksAtOnce) + (Work / 200));
        budget.ForEach(KicksAtOnce, (i, worker) =>
            found[i] = Wander(workshop.For(worker), starts[i].Parent, starts[i].Seed, front[^1].Tree.Tests, allowance));
        foreach (var entry in found.SelectMany(entries => entries))
        {
            Beams.Add(entry);
        }

        fruitlessKicks += KicksAtOnce;
        Review(main);
    }

    /// <summary>One small island. It goes on while it has a new tree near the aim that is nearly as good as the main island's.</summary>
    private List<Entry> Wander(Workshop own, Sketch parent, int seed, int aim, long allowance)
    {
        var (dice, end) = (new Xoshiro256StarStar(seed, threadSafe: false), own.Work + allowance);
        var (start, banned) = new Kicks(own.Features, dice).From(parent);
        var island = new Island(own, dice, _ => own.Work > end || budget.IsSpent) { MostTests = Math.Min(mostTests, aim + 2), Banned = banned };
        island.Offer([start]);
        island.Climb(1);
        island.Banned = -1;
        for (var busy = true; busy;)
        {
            busy = (island.Descend(1, 4) | island.Climb(1)) && island.Beams.Front().Exists(IsPromising);
        }

        return island.Beams.Front();

        bool IsPromising(Entry entry) =>
            entry.Tree.Tests >= aim - 3 && entry.Tree.Tests <= aim && entry.Loss < 1.3 * Beams.BestUpTo(entry.Tree.Tests) && !Beams.Holds(entry);
    }

    private bool Review(Island island)
    {
        passedAt ??= island.Beams.Smallest < int.MaxValue ? Work : null;
        (improvedAt, fruitlessKicks) = island.Beams.Smallest < smallest ? (Work, 0) : (improvedAt, fruitlessKicks);
        smallest = island.Beams.Smallest;
        if (Work - certifiedAt > 12 * referee.LastWork || IsOver)
        {
            Certify();
        }

        return IsOver || Work > pauseAt;
    }

    /// <summary>Has the referee check the best tree so far. One that only seemed to pass is put back with its true loss.</summary>
    private void Certify()
    {
        while (!budget.IsSpent && Beams.Front().LastOrDefault(entry => entry.Tree.Tests <= Aim) is { } entry && !entry.IsCertified)
        {
            var verdict = referee.Submit(workshop.Features.ToTree(entry.Tree));
            (entry.IsCertified, certifyingWork) = (true, certifyingWork + referee.LastWork);
            certifiedAt = Work;
            if (!verdict.Suffices && entry.Loss <= workshop.Allowed)
            {
                var loss = Math.Min(workshop.Arena.Ruin, Math.Abs(workshop.Arena.Goal.Sure(verdict.Value) - workshop.Arena.Optimum));
                Beams.Refute(entry, Math.Max((workshop.Allowed * 1.001) + double.Epsilon, loss));
                (smallest, refutations) = (Beams.Smallest, refutations + 1);
            }
        }
    }
}
