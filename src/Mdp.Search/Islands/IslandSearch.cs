using MathNet.Numerics.Random;
using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Search;

/// <summary>
/// Search over trees by the value that they achieve. One main island grows trees from a leaf and shrinks trees that imitate the optimum.
/// Then moves take turns to improve its best trees: narrow passes, fresh starts, parts solved anew, small islands and ever wider beams.
/// </summary>
internal sealed class IslandSearch
{
    private const int WidestBeam = 64;
    private const int SizesOfWidePass = 12;
    private const int MostImitations = 24;

    /// <summary>The search does this many times the work of a certification before it asks for the next.</summary>
    private const int WorkPerCertification = 12;

    /// <summary>Where estimates are this often wrong, the model is too stiff for them to lead anywhere.</summary>
    private const int MostRefutations = 200;

    private readonly SearchContext search;
    private readonly TreeCertifier certifier;
    private readonly StageContext context;
    private readonly Xoshiro256StarStar random;
    private readonly Lazy<Imitation> imitation;
    private readonly ControllerStarts starts;
    private readonly Island main;
    private readonly Effort effort;
    private int width = Island.NarrowestBeam;
    private long? pauseAt;
    private bool areTiesSettled;
    private int refutations;
    private long certifiedAt;

    public IslandSearch(SearchContext search, TreeCertifier certifier, TreeProblem problem, StageContext context)
    {
        (this.search, this.certifier, this.context) = (search, certifier, context);
        random = new(context.Seed, threadSafe: false);
        imitation = new(() => new Imitation(search, problem.Guide.Space, Routes.Progressing(search.Mdp)));
        starts = new ControllerStarts(search, problem.Guide.Space, random, context);
        main = new Island(search, random, Review) { MostTests = problem.MostNodes is { } nodes ? (nodes - 1) / 2 : int.MaxValue };
        var earlier = search.Spent;
        effort = new Effort(() => search.Spent - earlier + starts.Spent + (imitation.IsValueCreated ? imitation.Value.Spent : 0), main.MostTests);
    }

    public long Spent => effort.Spent;

    /// <summary>Of the controllers that served as starts, the smallest that seems to pass.</summary>
    public DecisionTree? SmallestController => starts.Smallest;

    private Beams Beams => main.Beams;

    private Candidate? Best => Beams.BestWithin(effort.Aim);

    private bool IsLarge => Best is { } best && Island.IsLarge(best.Tree);

    /// <summary>The most work of one move.</summary>
    private long Turn => Math.Min(effort.Left, effort.Patience / 12);

    private bool IsOver => search.MustStop || effort.IsOver || refutations > MostRefutations;

    /// <summary>Hands each better tree to the certifier, and returns the best tree of each size.</summary>
    public List<DecisionTree> Run(IEnumerable<Candidate> learnt)
    {
        main.Adopt(learnt);
        main.OfferLeaves();
        if (Beams[0].Count == 0)
        {
            // Not even a leaf has a finite estimate, so there is nothing to steer by.
            return [];
        }

        if (search.Mdp.IsDear)
        {
            Imitate();
            Shrink();
        }
        else
        {
            // Growing could use up all the work before any tree passes.
            Within(Work.ToShrink / 4, () => main.Climb(Island.NarrowestBeam));
            Imitate();
        }

        // Where estimates are dear, one pass over a large tree would take longer than all that went before.
        if (!search.Mdp.IsDear || !IsLarge || effort.Smallest == int.MaxValue)
        {
            Improve();
        }
        Certify();
        if (Best is { } best && !search.MustStop)
        {
            certifier.Submit(search.Features.ToTree(new Simplification(search, Beams).Run(best)));
        }

        context.Log($"The search ends after {effort.Spent} units of work");
        return [.. Beams.Front().TakeWhile(candidate => candidate.Tree.Tests <= effort.Aim && (candidate.Tree.IsLeaf || !search.MustStop))
            .Select(candidate => search.Features.ToTree(candidate.Tree))];
    }

    /// <summary>Imitates twice, and on until a tree passes. No search ends without a passing tree before it has imitated once.</summary>
    private void Imitate()
    {
        for (var round = 0; round < (effort.Smallest == int.MaxValue ? MostImitations : 2); round++)
        {
            if (IsOver && (round > 0 || effort.Aim < int.MaxValue || search.MustStop))
            {
                return;
            }

            main.Offer([imitation.Value.Next(random.NextDouble(), context.Quiet)]);
        }
    }

    /// <summary>
    /// Shrinks the best tree on samples alone, for as long as that pays. It takes few estimates, and so suits a model where they are dear.
    /// </summary>
    private void Shrink()
    {
        for (var fruitless = 0; fruitless < 2 && Best is { Tree.IsLeaf: false } && !IsOver;)
        {
            var aim = effort.Aim;
            main.Offer(search.Shrunk([Best!, Best!], random.Next(int.MaxValue / 2)).SelectMany(trees => trees));
            fruitless = effort.Aim < aim * 0.95 ? 0 : fruitless + 1;
        }
    }

    /// <summary>The move that has worked least in vain goes next. Each says whether it had anything to try.</summary>
    private void Improve()
    {
        var nearPass = new Move(PassNearSmallest);
        Move[] moves = [nearPass, new(SettleTies), new(StartAfresh), new(RenewParts), new(RunSmallIslands), new(Widen), new(Regrow)];
        while (!IsOver)
        {
            var move = moves.Where(move => !move.IsIdle).MinBy(move => move.InVain)!;
            var (spent, aim, loss) = (effort.Spent, effort.Aim, NearestMiss());
            move.IsIdle = !move.Make();
            move.InVain += effort.Spent - spent;
            if (effort.Aim < aim || NearestMiss() < loss * 0.99)
            {
                // A new tree is worth a narrow pass at once.
                Array.ForEach(moves, other => other.IsIdle = false);
                (nearPass.InVain, move.InVain) = (0, move.InVain / 2);
            }
        }

        double NearestMiss() => Beams.BestUpTo(Math.Min(effort.Smallest - 1, main.MostTests));
    }

    private bool PassNearSmallest()
    {
        var busy = false;
        return !Within(2 * Turn, () => busy = main.PassNearSmallest()) || busy;
    }

    /// <summary>It is tried again only after it has led to a smaller tree.</summary>
    private bool SettleTies()
    {
        var (aim, applies) = (effort.Aim, IsLarge && !search.Features.IsController && !areTiesSettled);
        if (applies)
        {
            main.Offer(new Narrowing(search, random).Propose(Best!));
            areTiesSettled = effort.Aim >= aim;
        }

        return applies;
    }

    private bool StartAfresh()
    {
        var applies = IsLarge && starts.HasMore;
        if (applies)
        {
            main.Offer(starts.Next(2 * Turn));
        }

        return applies;
    }

    private bool RenewParts()
    {
        var applies = IsLarge;
        if (applies)
        {
            main.Renew([Beams.Pick(effort.Aim, random), Beams.Pick(effort.Aim, random)]);
        }

        return applies;
    }

    private bool RunSmallIslands()
    {
        var count = IsLarge ? 2 : 6;
        new SmallIslands(search, main, random, context.Budget).Run(count, effort.Aim, Turn / 2);
        effort.AddIslands(count);
        Review();
        return true;
    }

    /// <summary>Steps on small trees are cheap, and a better small tree may grow into a far better large one.</summary>
    private bool Regrow()
    {
        if (!IsLarge)
        {
            return false;
        }

        var before = Beams.BestUpTo(Island.LargeTests);
        new SmallIslands(search, main, random, context.Budget).Run(6, Island.LargeTests - random.Next(7), Turn / 4);
        if (Beams.BestUpTo(Island.LargeTests) < before * 0.9)
        {
            main.Climb(Island.NarrowestBeam);
        }

        Review();
        return true;
    }

    /// <summary>A wide pass is long, so it is cut into turns. Each takes up where the last one stopped.</summary>
    private bool Widen()
    {
        var applies = width <= WidestBeam;
        if (applies && Within(Turn, () => _ = main.Descend(width, SizesOfWidePass) | main.Climb(width, SizesOfWidePass)))
        {
            width *= 2;
        }

        return applies;
    }

    /// <summary>Lets the main island do at most about some work. True if it finished.</summary>
    private bool Within(long work, Action step)
    {
        pauseAt = effort.Spent + work;
        step();
        var hasFinished = effort.Spent <= pauseAt;
        pauseAt = null;
        main.Resume();
        return hasFinished;
    }

    /// <summary>Takes note of the main island's progress. True if it must stop.</summary>
    private bool Review()
    {
        effort.Note(Beams.Smallest);
        var isDue = effort.Spent - certifiedAt > WorkPerCertification * certifier.LastWork && (effort.Aim < int.MaxValue || !search.Mdp.IsDear);
        if (isDue || IsOver)
        {
            Certify();
        }

        return IsOver || effort.Spent > pauseAt;
    }

    /// <summary>Has the best tree so far certified. One that only seemed to pass is put back with its true loss.</summary>
    private void Certify()
    {
        while (!search.MustStop && Best is { IsCertified: false } candidate)
        {
            var certified = certifier.Submit(search.Features.ToTree(candidate.Tree));
            effort.AddCertifying(certifier.LastWork);
            (candidate.IsCertified, certifiedAt) = (true, effort.Spent);
            if (!certified.Suffices && candidate.Loss <= search.AllowedLoss)
            {
                Beams.Refute(candidate, Math.Max((search.AllowedLoss * 1.001) + double.Epsilon, certifier.LossOf(certified, search.Mdp)));
                effort.Note(Beams.Smallest);
                refutations++;
            }
        }
    }

    private sealed class Move(Func<bool> make)
    {
        public Func<bool> Make => make;

        /// <summary>Its work, of which each success forgives a half.</summary>
        public long InVain { get; set; }

        public bool IsIdle { get; set; }
    }
}
