using MathNet.Numerics.Random;
using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Search;

/// <summary>
/// Fresh starts for a search whose trees are large: controllers that imitate a safest route, each improved on an island of its own.
/// They serve both forms, since each controller is a tree of good and bad leaves too, of a kind that the search for those is slow to come upon.
/// </summary>
internal sealed class ControllerStarts(SearchContext own, StateSpace space, Routes routes, Random random, StageContext context)
{
    private const int AtOnce = 2;

    private readonly Recipe[] recipes = [new(1, 5), new(0, 1), new(0.5, 5), new(0, 5), new(0.5, 1), new(1, 1)];
    private readonly Lazy<SearchContext> search = new(() => own.Features.IsController ? own : own.InOtherForm(space));
    private long imitating;
    private int made;

    public bool HasMore => made < recipes.Length;

    /// <summary>The work that the search's own tools have not counted.</summary>
    public long Spent => imitating + (search.IsValueCreated && search.Value != own ? search.Value.Spent : 0);

    /// <summary>The smallest controller so far that seems to pass.</summary>
    public DecisionTree? Smallest { get; private set; }

    /// <summary>The best trees of the next starts, in the search's own form. They are made side by side, each within an allowance.</summary>
    public List<CompiledTree> Next(long allowance)
    {
        var (tools, seed, fronts) = (search.Value, random.Next(int.MaxValue / 2), new List<Candidate>[AtOnce]);
        context.Budget.ForEach(AtOnce, (i, worker) => fronts[i] = Start(tools.For(worker), recipes[made + i], seed + i, allowance));
        made += AtOnce;
        var best = fronts.SelectMany(front => front.TakeLast(3)).ToList();
        if (best.Where(candidate => candidate.Loss <= own.AllowedLoss).MinBy(candidate => candidate.Tree.Tests) is { } passing
            && !(Smallest?.Size <= passing.Tree.Size))
        {
            Smallest = tools.Features.ToTree(passing.Tree);
        }

        return best.ConvertAll(candidate => tools == own ? candidate.Tree : own.Features.Compile(tools.Features.ToTree(candidate.Tree).ToVerdicts()));
    }

    /// <summary>The best controller of each size, up to the first that seems to pass.</summary>
    private List<Candidate> Start(SearchContext tools, Recipe recipe, int seed, long allowance)
    {
        var (dice, end) = (new Xoshiro256StarStar(seed, threadSafe: false), tools.Spent + allowance);
        var island = new Island(tools, dice, () => tools.Spent > end || tools.MustStop);
        var imitation = new Imitation(tools, space, routes.Safest(recipe.Power));
        for (var round = 0; round < recipe.MostRounds && island.Beams.Smallest == int.MaxValue && !tools.MustStop; round++)
        {
            island.Offer([imitation.Next(dice.NextDouble(), context.Quiet)]);
        }

        Interlocked.Add(ref imitating, imitation.Spent + Work.Routing(tools.Mdp.Graph.BranchCount));
        island.Descend(1, 2);
        island.Settle();
        return island.Beams.Front().FindAll(candidate => candidate.Tree.Tests <= island.Beams.Smallest);
    }

    /// <summary>The power of <see cref="Routes.Safest"/>, and the most rounds of imitation.</summary>
    private sealed record Recipe(double Power, int MostRounds);
}
