using MathNet.Numerics.Random;
using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Search;

/// <summary>A short search for a much smaller controller where good and bad leaves are asked for, and the other way round.</summary>
internal static class OtherForm
{
    /// <summary>The share of the nodes up to which a tree counts as much smaller.</summary>
    private const double MuchSmaller = 0.7;

    /// <summary>A search that cannot afford this many estimates is not begun.</summary>
    private const int LeastEstimates = 12;

    /// <summary>The most nodes of a tree that is much smaller than another.</summary>
    public static int MostNodes(DecisionTree own) => (int)(own.Size * MuchSmaller);

    /// <summary>A tree of at most some nodes that seems to pass, if one grows from a leaf within some work.</summary>
    public static DecisionTree? Grow(SearchContext own, StateSpace space, int mostNodes, long allowance, StageContext context)
    {
        if (own.WorkOfEstimate * LeastEstimates > allowance)
        {
            return null;
        }

        var (search, random) = (own.InOtherForm(space), new Xoshiro256StarStar(context.Seed, threadSafe: false));
        var island = new Island(search, random, () => search.Spent > allowance || search.MustStop) { MostTests = (mostNodes - 1) / 2 };
        island.OfferLeaves();
        island.Climb(Island.NarrowestBeam);
        island.Settle();
        var smallest = island.Beams.Smallest;
        return smallest <= island.MostTests && !search.MustStop ? search.Features.ToTree(island.Beams[smallest][0].Tree) : null;
    }
}
