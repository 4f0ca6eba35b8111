using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Search;

/// <summary>
/// Fresh starts for a search whose trees are large: controllers that imitate a safest route, each improved on an island of its own.
/// They serve both forms, since each controller is a tree of good and bad leaves too, of a kind that the search for those is slow to come upon.
/// </summary>
internal sealed class ControllerStarts(SearchContext own, StateSpace space, Random random, StageContext context)
{
    /// <summary>For each start, the power of <see cref="Routes.Safest"/>, and the most rounds of imitation.</summary>
    private readonly (double Power, int Rounds)[] recipes = [(1, 5), (0, 1), (0.5, 5), (0, 5), (0.5, 1), (1, 1)];

    private readonly Lazy<SearchContext> search = new(() => own.Features.IsController ? own : own.InOtherForm(space));
    private long imitating;
    private int made;

    public bool HasMore => made < recipes.Length;

    /// <summary>The work that the search's own tools have not counted.</summary>
    public long Spent => imitating + (search.IsValueCreated && search.Value != own ? search.Value.Spent : 0);

    /// <summary>The smallest controller so far that seems to pass.</summary>
    public DecisionTree? Smallest { get; private set; }

    /// <summary>The next start's best trees, in the search's own form.</summary>
    public List<CompiledTree> Next(long allowance)
    {
        var (tools, (power, rounds)) = (search.Value, recipes[made++]);
        var end = tools.Spent + allowance;
        var island = new Island(tools, random, () => tools.Spent > end || tools.MustStop);
        var imitation = new Imitation(tools, space, Routes.Safest(tools.Mdp, power));
        for (var round = 0; round < rounds && island.Beams.Smallest == int.MaxValue && !tools.MustStop; round++)
        {
            island.Offer([imitation.Next(random.NextDouble(), context.Quiet)]);
        }

        imitating += imitation.Spent + Work.Routing(tools.Mdp.Graph.BranchCount);
        island.Descend(1, 2);
        island.Settle();
        var front = island.Beams.Front().FindAll(candidate => candidate.Tree.Tests <= island.Beams.Smallest);
        var controllers = front.TakeLast(3).Select(candidate => tools.Features.ToTree(candidate.Tree)).ToList();
        if (island.Beams.Smallest < int.MaxValue && controllers is [.., var passing] && !(Smallest?.Size <= passing.Size))
        {
            Smallest = passing;
        }

        return controllers.ConvertAll(controller => own.Features.Compile(tools == own ? controller : controller.ToVerdicts()));
    }
}
