using MathNet.Numerics.Random;
using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Search;

/// <summary>
/// Search over trees by the value that they achieve. One main island grows trees from a leaf and shrinks trees that imitate the optimum,
/// with ever wider beams. In turn with it, small islands start from a perturbed copy of a best tree, and hand back what they find.
/// </summary>
internal sealed class IslandSearch
{
    private const long PatienceForOneTest = 20_000_000;
    private const double PatienceGrowth = 2.4;
    private const int FruitlessIslandsPerTest = 24;
    private const int IslandsAtOnce = 6;
    private const int NarrowestBeam = 2;
    private const int WidestBeam = 64;
    private const int MostImitations = 24;

    /// <summary>The search does this many times the work of a certification before it asks for the next.</summary>
    private const int WorkPerCertification = 12;

    /// <summary>Where estimates are this often wrong, the model is too stiff for them to lead anywhere.</summary>
    private const int MostRefutations = 200;

    private readonly SearchContext search;
    private readonly TreeCertifier certifier;
    private readonly StageContext context;
    private readonly Budget budget;
    private readonly Xoshiro256StarStar random;
    private readonly Lazy<Imitation> imitation;
    private readonly Island main;
    private readonly int mostTests;
    private readonly long earlierWork;
    private long? pauseAt;
    private long? passedAt;
    private int refutations;
    private int smallest = int.MaxValue;
    private int fruitlessIslands;
    private long improvedAt;
    private long certifiedAt;
    private long certifyingWork;

    public IslandSearch(SearchContext search, TreeCertifier certifier, TreeProblem problem, StageContext context)
    {
        (this.search, this.certifier, this.context, budget) = (search, certifier, context, context.Budget);
        (random, imitation) = (new(context.Seed, threadSafe: false), new(() => new Imitation(search, problem.Guide.Space)));
        (mostTests, earlierWork) = (problem.MostNodes is { } nodes ? (nodes - 1) / 2 : int.MaxValue, search.Spent);
        main = new Island(search, random, Review) { MostTests = mostTests };
    }

    private Beams Beams => main.Beams;

    private long Spent => search.Spent - earlierWork + certifyingWork + (imitation.IsValueCreated ? imitation.Value.Spent : 0);

    private long WorkLeft => (passedAt ?? 0) + Work.ToSearch - Spent;

    /// <summary>The number of tests to beat, or to stay within.</summary>
    private int Aim => Math.Min(smallest, mostTests);

    /// <summary>The work after the last smaller tree. A larger tree has more room to shrink, and so gets more.</summary>
    private long Patience => (long)Math.Min(Work.ToSearch, Math.Max(PatienceForOneTest * Math.Pow(Aim, PatienceGrowth), improvedAt / 4.0));

    private bool IsOver => budget.IsSpent || Aim == 0 || WorkLeft < 0 || refutations > MostRefutations
        || fruitlessIslands > FruitlessIslandsPerTest * Math.Min(Aim, 16) || Spent - improvedAt > Patience;

    /// <summary>Hands each better tree to the certifier, and returns the best tree of each size.</summary>
    public List<DecisionTree> Run(IEnumerable<Candidate> starts)
    {
        main.Adopt(starts);
        main.Offer(search.Features.IsController ? [CompiledTree.Leaf(true)] : [CompiledTree.Leaf(true), CompiledTree.Leaf(false)]);
        if (Beams[0].Count == 0)
        {
            // Not even a leaf has a finite estimate, so there is nothing to steer by.
            return [];
        }

        GrowFromLeaf();
        Imitate();
        WidenAndPerturb();
        Certify();
        if (Best() is { } best && !budget.IsSpent)
        {
            certifier.Submit(search.Features.ToTree(new Simplification(search, Beams).Run(best)));
        }

        context.Log($"The search ends after {Spent} units of work");
        return [.. Beams.Front().TakeWhile(candidate => candidate.Tree.Tests <= Aim && (candidate.Tree.IsLeaf || !budget.IsSpent))
            .Select(candidate => search.Features.ToTree(candidate.Tree))];
    }

    private Candidate? Best() => Beams.Front().LastOrDefault(candidate => candidate.Tree.Tests <= Aim);

    /// <summary>Where estimates are dear, growing could use up all the work before any tree passes, so it gets a quarter.</summary>
    private void GrowFromLeaf()
    {
        pauseAt = Work.ToSearch / 4;
        main.Climb(NarrowestBeam);
        pauseAt = null;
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

            main.Offer([imitation.Value.Next(random.NextDouble(), context.Quiet)]);
        }
    }

    /// <summary>The narrowest beam runs until it is idle. After that each wider one waits until small islands have had half of the work.</summary>
    private void WidenAndPerturb()
    {
        for (var (width, onIslands) = (NarrowestBeam, 0L); !IsOver;)
        {
            if (width <= WidestBeam && (width == NarrowestBeam || onIslands >= Spent / 2))
            {
                var busy = main.Descend(width, 12) | main.Climb(width);
                width *= busy && width == NarrowestBeam ? 1 : 2;
                continue;
            }

            var before = Spent;
            RunSmallIslands();
            onIslands += Spent - before;
        }
    }

    private void RunSmallIslands()
    {
        var front = Beams.Front().FindAll(candidate => candidate.Tree.Tests <= Aim);
        var starts = Enumerable.Range(0, IslandsAtOnce).Select(_ => (Parent: PickParent(front), Seed: random.Next())).ToList();
        var (found, allowance) = (new List<Candidate>[IslandsAtOnce], (Math.Min(WorkLeft, Patience) / (2 * IslandsAtOnce)) + (Spent / 200));
        budget.ForEach(IslandsAtOnce, (i, worker) =>
            found[i] = RunSmallIsland(search.For(worker), starts[i].Parent, starts[i].Seed, front[^1].Tree.Tests, allowance));
        foreach (var candidate in found.SelectMany(candidates => candidates))
        {
            Beams.Add(candidate);
        }

        fruitlessIslands += IslandsAtOnce;
        Review(main);
    }

    /// <summary>A tree of one of the three largest sizes on the front, and more likely a better one.</summary>
    private CompiledTree PickParent(List<Candidate> front)
    {
        var level = Beams[front[Math.Max(0, front.Count - 1 - random.Next(3))].Tree.Tests];
        return level[(int)(Math.Min(level.Count, 8) * Math.Pow(random.NextDouble(), 2))].Tree;
    }

    /// <summary>It goes on while it has a new tree near the aim that is nearly as good as the main island's.</summary>
    private List<Candidate> RunSmallIsland(SearchContext own, CompiledTree parent, int seed, int aim, long allowance)
    {
        var (dice, end) = (new Xoshiro256StarStar(seed, threadSafe: false), own.Spent + allowance);
        var (start, banned) = new Perturbation(own.Features, dice).From(parent);
        var island = new Island(own, dice, _ => own.Spent > end || budget.IsSpent) { MostTests = Math.Min(mostTests, aim + 2), Banned = banned };
        island.Offer([start]);
        island.Climb(1);
        island.Banned = null;
        for (var busy = true; busy;)
        {
            busy = (island.Descend(1, 4) | island.Climb(1)) && island.Beams.Front().Exists(IsPromising);
        }

        return island.Beams.Front();

        bool IsPromising(Candidate candidate) => candidate.Tree.Tests >= aim - 3 && candidate.Tree.Tests <= aim
            && candidate.Loss < 1.3 * Beams.BestUpTo(candidate.Tree.Tests) && !Beams.Holds(candidate);
    }

    /// <summary>Takes note of the main island's progress. True if it must stop.</summary>
    private bool Review(Island island)
    {
        passedAt ??= island.Beams.Smallest < int.MaxValue ? Spent : null;
        (improvedAt, fruitlessIslands) = island.Beams.Smallest < smallest ? (Spent, 0) : (improvedAt, fruitlessIslands);
        smallest = island.Beams.Smallest;
        if (Spent - certifiedAt > WorkPerCertification * certifier.LastWork || IsOver)
        {
            Certify();
        }

        return IsOver || Spent > pauseAt;
    }

    /// <summary>Has the best tree so far certified. One that only seemed to pass is put back with its true loss.</summary>
    private void Certify()
    {
        while (!budget.IsSpent && Best() is { IsCertified: false } candidate)
        {
            var certified = certifier.Submit(search.Features.ToTree(candidate.Tree));
            (candidate.IsCertified, certifyingWork) = (true, certifyingWork + certifier.LastWork);
            certifiedAt = Spent;
            if (!certified.Suffices && candidate.Loss <= search.AllowedLoss)
            {
                Beams.Refute(candidate, Math.Max((search.AllowedLoss * 1.001) + double.Epsilon, certifier.LossOf(certified, search.Mdp)));
                (smallest, refutations) = (Beams.Smallest, refutations + 1);
            }
        }
    }
}
