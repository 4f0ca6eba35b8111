using MathNet.Numerics.Random;
using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Search;

/// <summary>
/// Fresh starts for a search whose trees are huge: controllers that imitate the least risky of the optimal strategies, each shrunk by itself.
/// They serve both forms, since a controller can be written with good and bad leaves too.
/// </summary>
internal sealed class ControllerStarts(SearchContext search, OptimalChoices optimalChoices, StageContext context)
{
    /// <summary>How many of the largest trees of each start are handed back.</summary>
    private const int TreesPerStart = 3;

    /// <summary>How far a start shrinks varies widely, so there are two that differ as much as they can.</summary>
    private readonly Recipe[] recipes = [new(Risk.MeanRegret, MostImitations: 5), new(Risk.AnyRegret, MostImitations: 1)];

    /// <summary>The smallest controller that seems to pass.</summary>
    public DecisionTree? SmallestPassing { get; private set; }

    /// <summary>The best trees of the starts, in the search's own form.</summary>
    public List<CompiledTree> Run(int seed)
    {
        var controllers = search.Features.IsController ? search : search.InOtherForm();
        var fronts = controllers.InParallel(recipes.Length, (i, own) => Start(own, recipes[i], seed ^ i));
        var best = fronts.SelectMany(front => front.TakeLast(TreesPerStart)).ToList();
        if (best.Where(candidate => candidate.Loss <= search.AllowedLoss).MinBy(candidate => candidate.Tree.Tests) is { } passing)
        {
            SmallestPassing = controllers.Features.ToTree(passing.Tree);
        }

        if (controllers == search)
        {
            return best.ConvertAll(candidate => candidate.Tree);
        }

        search.Own.Meter.Add(controllers.Spent);
        return best.ConvertAll(candidate => search.Features.Compile(controllers.Features.ToTree(candidate.Tree).ToVerdicts()));
    }

    /// <summary>The best controller of each size, up to the first that seems to pass.</summary>
    private List<Candidate> Start(SearchContext own, Recipe recipe, int seed)
    {
        var random = new Xoshiro256StarStar(seed, threadSafe: false);
        var beamSearch = new BeamSearch(own, random);
        var imitation = new Imitation(own, optimalChoices.LeastRisky(recipe.Risk));
        own.Own.Meter.Add(Work.FindingLeastRisky(own.Mdp.Graph.BranchCount));
        beamSearch.Within(own.Policy.WorkOfStart / recipes.Length, () =>
        {
            for (var round = 0; round < recipe.MostImitations && beamSearch.Beams.FewestPassing is null && !beamSearch.MustPause; round++)
            {
                beamSearch.Offer([imitation.Next(random.NextDouble(), context.Quiet)]);
            }

            beamSearch.Descend(width: 1, sizes: 2);
            beamSearch.Exhaust();
        });
        return beamSearch.Beams.Front(beamSearch.Beams.FewestPassing);
    }

    private sealed record Recipe(Risk Risk, int MostImitations);
}
