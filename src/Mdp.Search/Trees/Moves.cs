namespace Mdp.Search;

/// <summary>The ways to improve the best trees of a beam search. Each returns whether it had anything to try.</summary>
internal sealed class Moves(SearchContext search, BeamSearch main, StoppingRule stopping, Random random)
{
    /// <summary>A tree that loses less than this share of the best one's loss counts as progress.</summary>
    private const double ClearlyLess = 0.99;

    private readonly SearchPolicy policy = search.Policy;
    private int width = SearchPolicy.NarrowWidth;
    private Candidate? factored;

    private Candidate Best => main.Beams.BestWithin(stopping.TestsToBeat)!;

    /// <summary>The least loss of a tree that is smaller than any that passes.</summary>
    private double NearestMiss => main.Beams.LeastLossUpTo(main.MostUsefulTests);

    /// <summary>The move that has done the least work goes next, and any progress is followed up by narrow passes at once.</summary>
    public void TakeTurns()
    {
        var narrowPass = new Move(PassNarrowly);
        Move[] moves = [narrowPass, new(Factor), new(OptimiseSubtrees), new(Restart), new(Widen)];
        while (!main.IsOver() && moves.Where(move => !move.IsIdle).MinBy(move => move.Work) is { } move)
        {
            var spent = search.Spent;
            var fewestPassing = main.Beams.FewestPassing;
            var nearestMiss = NearestMiss;
            move.IsIdle = !move.Make();
            move.Work += search.Spent - spent;
            if (main.Beams.FewestPassing != fewestPassing || NearestMiss < nearestMiss * ClearlyLess)
            {
                Array.ForEach(moves, other => other.IsIdle = false);
                narrowPass.Work = 0;
            }
        }
    }

    private bool PassNarrowly()
    {
        var hasTried = false;
        var hasFinished = main.Within(2 * stopping.Turn, () => hasTried = main.Pass(SearchPolicy.NarrowWidth, SearchPolicy.NarrowSizes));
        return hasTried || !hasFinished;
    }

    private bool Factor()
    {
        if (SearchPolicy.IsLarge(Best.Tree) || Best == factored || !policy.Uses(SearchPart.Factoring))
        {
            return false;
        }

        factored = Best;
        main.Offer(Factoring.Of(factored.Tree).DistinctBy(tree => tree.Hash).Take(2 * TreeBatch.MostTrees));
        return true;
    }

    private bool OptimiseSubtrees()
    {
        if (!SearchPolicy.IsLarge(Best.Tree) || !policy.Uses(SearchPart.Subtrees))
        {
            return false;
        }

        Candidate[] parents = [main.Beams.Pick(stopping.TestsToBeat, random), main.Beams.Pick(stopping.TestsToBeat, random)];
        var seed = random.Next();
        var edits = search.InParallel(parents.Length, (i, own) => new SubtreeSearch(own, seed ^ i).Propose(parents[i]));
        main.TryEdits(parents, edits, SearchPolicy.NarrowWidth);
        return true;
    }

    private bool Restart()
    {
        if (!policy.Uses(SearchPart.Restarts))
        {
            return false;
        }

        var found = new Restarts(search, main).Run(stopping.TestsToBeat, stopping.Turn / 2, random);
        stopping.NoteRestarts(SearchPolicy.RestartsAtOnce);
        main.Adopt(found);
        main.AfterBatch();
        return true;
    }

    /// <summary>A wide pass is long, so it is cut into turns. Each takes up where the last one stopped.</summary>
    private bool Widen()
    {
        if (width > SearchPolicy.WidestWidth || !policy.Uses(SearchPart.Widening))
        {
            return false;
        }

        if (main.Within(stopping.Turn, () => main.Pass(width, SearchPolicy.WideSizes)))
        {
            width *= 2;
        }

        return true;
    }

    private sealed record Move(Func<bool> Make)
    {
        public long Work { get; set; }

        /// <summary>Whether it had nothing to try, and no progress has been made since.</summary>
        public bool IsIdle { get; set; }
    }
}
