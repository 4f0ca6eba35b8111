using Mdp.Core;

namespace Mdp.Search;

/// <summary>The ways to improve the main island's best trees, which take turns.</summary>
internal sealed class Moves(SearchContext search, Island main, Effort effort, ControllerStarts starts, Random random, Budget budget)
{
    private const int WidestBeam = 64;
    private const int SizesOfWidePass = 12;

    /// <summary>Shrinking a tree of more tests costs more than a fresh start, which often gives a far smaller one.</summary>
    private const int HugeTests = 250;

    private int width = Island.NarrowestBeam;
    private bool areTiesSettled;
    private Candidate? factored;

    /// <summary>Whether the tree to beat is large.</summary>
    public bool IsLarge => Best is { } best && Island.IsLarge(best.Tree);

    private Beams Beams => main.Beams;

    private Candidate? Best => Beams.BestWithin(effort.Aim);

    /// <summary>The most work of one move.</summary>
    private long Turn => Math.Min(effort.Left, effort.Patience / 12);

    /// <summary>Shrinks the best tree so far, and then grows trees from a leaf, which need get no larger than that one has become.</summary>
    public void Open()
    {
        if (effort.Aim > HugeTests)
        {
            StartAfresh();
        }

        // Either could use up all the work, and growth seldom gets as far as a large tree.
        effort.Open(() =>
        {
            Within(Work.ToShrink / 4, () => main.Descend(Island.NarrowestBeam, 2));
            Within(Work.ToShrink / (IsLarge ? 10 : 4), () => main.Climb(Island.NarrowestBeam));
        });
        main.Resume();
    }

    /// <summary>The move that has worked least in vain goes next. Each says whether it had anything to try.</summary>
    public void MakeUntil(Func<bool> isOver)
    {
        var nearPass = new Move(PassNearSmallest);
        Move[] moves =
        [
            nearPass, new(Factor), new(SettleTies), new(RenewParts, Share: 2), new(RunSmallIslands), new(Widen), new(StartAfresh, Share: 0.5),
            new(Regrow, Share: 0.5),
        ];
        while (!isOver())
        {
            var move = moves.Where(move => !move.IsIdle).MinBy(move => move.InVain)!;
            var (spent, aim, loss) = (effort.Spent, effort.Aim, NearestMiss());
            move.IsIdle = !move.Make();
            move.InVain += (effort.Spent - spent) / move.Share;
            if (effort.Aim < aim || NearestMiss() < loss * 0.99)
            {
                // A new tree is worth a narrow pass at once.
                Array.ForEach(moves, other => other.IsIdle = false);
                (nearPass.InVain, move.InVain) = (0, move.InVain / 2);
            }
        }

        double NearestMiss() => Beams.BestUpTo(Math.Min(effort.Smallest - 1, main.MostTests));
    }

    /// <summary>Lets the main island do at most about some work. True if it finished.</summary>
    private bool Within(long work, Action step)
    {
        effort.PauseAt = effort.Spent + work;
        step();
        var hasFinished = effort.Spent <= effort.PauseAt;
        effort.PauseAt = null;
        main.Resume();
        return hasFinished;
    }

    private bool PassNearSmallest()
    {
        var busy = false;
        return !Within(2 * Turn, () => busy = main.PassNearSmallest()) || busy;
    }

    private bool Factor()
    {
        var applies = !IsLarge && Best != factored;
        if (applies)
        {
            factored = Best!;
            main.Offer(Factoring.Of(factored.Tree).DistinctBy(tree => tree.Hash).Take(2 * TreeBatch.MostTrees));
        }

        return applies;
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
        new SmallIslands(search, main, random, budget).Run(count, effort.Aim, Turn / 2);
        effort.AddIslands(count);
        main.Resume();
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
        new SmallIslands(search, main, random, budget).Run(6, Island.LargeTests - random.Next(7), Turn / 4);
        if (Beams.BestUpTo(Island.LargeTests) < before * 0.9)
        {
            main.Climb(Island.NarrowestBeam);
        }

        main.Resume();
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

    /// <summary>A move, and how much work it gets compared with the others, for as long as none succeeds.</summary>
    private sealed record Move(Func<bool> Make, double Share = 1)
    {
        /// <summary>Its work for each share, of which each success forgives a half.</summary>
        public double InVain { get; set; }

        public bool IsIdle { get; set; }
    }
}
