using MathNet.Numerics.Random;
using Mdp.Learning;

namespace Mdp.Search;

/// <summary>A short search for a much smaller controller where good and bad leaves are asked for, and the other way round.</summary>
internal static class OtherForm
{
    /// <summary>The share of the nodes up to which a tree counts as much smaller.</summary>
    private const double MuchSmaller = 0.7;

    /// <summary>A search that cannot afford this many batches of estimates is not begun.</summary>
    private const int LeastBatches = 12;

    /// <summary>A tree of the other form that seems to pass and is much smaller than a given one, if one turns up.</summary>
    /// <param name="own">The search that found the given tree.</param>
    /// <param name="found">The given tree.</param>
    /// <param name="knownController">A controller that seems to pass, if that search met one.</param>
    /// <param name="seed">For the samples.</param>
    public static DecisionTree? Find(SearchContext own, DecisionTree found, DecisionTree? knownController, int seed)
    {
        var mostNodes = (int)(found.Size * MuchSmaller);
        if (!own.Features.IsController && knownController?.Size <= mostNodes)
        {
            return knownController;
        }

        var allowance = SearchPolicy.WorkForOtherForm(own.Spent);
        if (own.WorkPerBatch * LeastBatches > allowance)
        {
            return null;
        }

        var search = own.InOtherForm();
        var beamSearch = new BeamSearch(search, new Xoshiro256StarStar(seed, threadSafe: false)) { MostTests = (mostNodes - 1) / 2 };
        beamSearch.Within(allowance, () =>
        {
            beamSearch.OfferLeaves();
            beamSearch.Climb(SearchPolicy.NarrowWidth);
            beamSearch.Exhaust();
        });
        return beamSearch.Beams.FewestPassing is { } tests && tests <= beamSearch.MostTests && !search.MustStop
            ? search.Features.ToTree(beamSearch.Beams[tests][0].Tree)
            : null;
    }
}
