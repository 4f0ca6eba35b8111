using MathNet.Numerics.Random;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// Iterated local search. Beams soon fill with relatives of one tree, so short greedy searches start from perturbed copies of the best trees,
/// each with beams of its own.
/// </summary>
internal sealed class Restarts(SearchContext search, BeamSearch main)
{
    /// <summary>A restart may grow a tree this many tests beyond the best, to cut others afterwards.</summary>
    private const int ExtraTests = 2;

    /// <summary>It goes on while it has a new tree that loses at most this many times as much as the main search's best of that size.</summary>
    private const double NearlyAsGood = 1.3;

    /// <summary>Runs some restarts side by side, and returns the best tree of each size that each has found.</summary>
    /// <param name="mostTests">If set, no restart begins at a tree of more tests.</param>
    /// <param name="allowance">The work of each.</param>
    /// <param name="random">Picks the trees and the perturbations.</param>
    public List<Candidate> Run(int? mostTests, long allowance, Random random)
    {
        var parents = Enumerable.Range(0, SearchPolicy.RestartsAtOnce).Select(_ => main.Beams.Pick(mostTests, random).Tree).ToList();
        var bestTests = main.Beams.BestWithin(mostTests)!.Tree.Tests;
        var seed = random.Next();
        var fronts = search.InParallel(parents.Count, (i, own) => RunOne(own, parents[i], seed ^ i, bestTests, allowance));
        return [.. fronts.SelectMany(front => front)];
    }

    private List<Candidate> RunOne(SearchContext own, CompiledTree parent, int seed, int bestTests, long allowance)
    {
        var random = new Xoshiro256StarStar(seed, threadSafe: false);
        var mostTests = bestTests + ExtraTests;
        var greedy = new BeamSearch(own, random) { MostTests = Math.Min(main.MostTests ?? mostTests, mostTests) };
        greedy.Within(allowance, () =>
        {
            var (start, droppedFeature) = new Perturbation(own.Features, random).Of(parent);
            greedy.Offer([start]);

            // The first edit would otherwise bring the dropped feature back.
            greedy.TabuFeature = droppedFeature is not null && own.Policy.Uses(SearchPart.TabuFeature) ? droppedFeature : null;
            greedy.Climb(width: 1);
            greedy.TabuFeature = null;
            for (var goesOn = true; goesOn;)
            {
                var hasTried = greedy.Descend(width: 1, SearchPolicy.NarrowSizes + 1) | greedy.Climb(width: 1);
                goesOn = hasTried && greedy.Beams.Front(bestTests).Exists(IsPromising);
            }
        });
        return greedy.Beams.Front();

        bool IsPromising(Candidate candidate) => candidate.Tree.Tests >= bestTests - SearchPolicy.NarrowSizes
            && candidate.Loss < NearlyAsGood * main.Beams.LeastLossUpTo(candidate.Tree.Tests) && !main.Beams.Contains(candidate);
    }
}
