using MathNet.Numerics.Random;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// Short, narrow searches that each start from a perturbed copy of one of the main island's best trees, or from a random tree, and hand back what
/// they find.
/// </summary>
internal sealed class SmallIslands(SearchContext search, Island main, Random random, Budget budget)
{
    /// <summary>Runs some islands side by side.</summary>
    /// <param name="count">How many.</param>
    /// <param name="aim">No parent has more tests.</param>
    /// <param name="allowance">The work of each.</param>
    public void Run(int count, int aim, long allowance)
    {
        var starts = Enumerable.Range(0, count).Select(_ => (Parent: main.Beams.Pick(aim, random), Seed: random.Next())).ToList();
        var (found, tests) = (new List<Candidate>[count], main.Beams.BestWithin(aim)!.Tree.Tests);
        budget.ForEach(count, (i, worker) => found[i] = RunOne(search.For(worker), starts[i].Parent.Tree, starts[i].Seed, tests, allowance));
        foreach (var candidate in found.SelectMany(candidates => candidates))
        {
            main.Beams.Add(candidate);
        }
    }

    /// <summary>It goes on while it has a new tree near the aim that is nearly as good as the main island's.</summary>
    private List<Candidate> RunOne(SearchContext own, CompiledTree parent, int seed, int aim, long allowance)
    {
        var (dice, end) = (new Xoshiro256StarStar(seed, threadSafe: false), own.Spent + allowance);
        var (start, banned) = !Island.IsLarge(parent) && dice.Next(4) == 0
            ? new PerturbedTree(own.Features.AnyTree(1 + dice.Next(3), dice))
            : new Perturbation(own.Features, dice).From(parent);
        var island = new Island(own, dice,
            () => own.Spent > end || budget.IsSpent)
        { MostTests = Math.Min(main.MostTests, aim + 2), Banned = banned };
        island.Offer([start]);
        island.Climb(1);
        island.Banned = null;
        for (var busy = true; busy;)
        {
            busy = (island.Descend(1, 4) | island.Climb(1)) && island.Beams.Front().Exists(IsPromising);
        }

        return island.Beams.Front();

        bool IsPromising(Candidate candidate) => candidate.Tree.Tests >= aim - 3 && candidate.Tree.Tests <= aim
            && candidate.Loss < 1.3 * main.Beams.BestUpTo(candidate.Tree.Tests) && !main.Beams.Holds(candidate);
    }
}
