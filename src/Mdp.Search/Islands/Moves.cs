using Mdp.Core;

namespace Mdp.Search;

/// <summary>The ways to improve the main island's best trees, which take turns.</summary>
internal sealed class Moves(SearchContext search, Island main, Effort effort, ControllerStarts starts, Random random, Budget budget)
{
    private const int WidestBeam = 64;
    private const int SizesOfWidePass = 12;

    private int width = Island.NarrowestBeam;
    private bool areTiesSettled;

    /// <summary>Whether the tree to beat is large.</summary>
    public bool IsLarge => Best is { } best && Island.IsLarge(best.Tree);

    private Beams Beams => main.Beams;

    private Candidate? Best => Beams.BestWithin(effort.Aim);

    /// <summary>The most work of one move.</summary>
    private long Turn => Math.Min(effort.Left, effort.Patience / 12);

    /// <summary>Lets the main island do at most about some work. True if it finished.</summary>
    public bool Within(long work, Action step)
    {
        effort.PauseAt = effort.Spent + work;
        step();
        var hasFinished = effort.Spent <= effort.PauseAt;
        effort.PauseAt = null;
        main.Resume();
        return hasFinished;
    }

    /// <summary>The move that has worked least in vain goes next. Each says whether it had anything to try.</summary>
    public void MakeUntil(Func<bool> isOver)
    {
        var nearPass = new Move(PassNearSmallest);
        Move[] moves = [nearPass, new(SettleTies), new(StartAfresh), new(RenewParts), new(RunSmallIslands), new(Widen), new(Regrow)];
        while (!isOver())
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

    private sealed class Move(Func<bool> make)
    {
        public Func<bool> Make => make;

        /// <summary>Its work, of which each success forgives a half.</summary>
        public long InVain { get; set; }

        public bool IsIdle { get; set; }
    }
}
