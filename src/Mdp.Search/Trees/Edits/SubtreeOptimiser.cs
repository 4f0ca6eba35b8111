using Mdp.Core;

namespace Mdp.Search;

/// <summary>Greedy local search on the subtree that a sample has in view, judged by the sample alone.</summary>
/// <param name="workspace">Holds the sample.</param>
/// <param name="weightOfTree">How the two costs are blended; see <see cref="Costs.Blend"/>.</param>
internal sealed class SubtreeOptimiser(Workspace workspace, double weightOfTree)
{
    /// <summary>A subtree may grow by this many tests.</summary>
    private const int ExtraTests = 2;

    /// <summary>Costs that differ by less than this share are equal but for rounding.</summary>
    private const double Tie = 1e-9;

    private readonly SortedDictionary<int, Candidate> bestBySize = [];
    private readonly HashSet<ulong> expanded = [];

    /// <summary>Grows a subtree and cuts it back. Returns the best subtree of each size near the old one's that beats all smaller ones.</summary>
    public List<Replacement> Run(CompiledTree subtree)
    {
        var before = Costs.Blend(workspace.Sample.Assume(subtree), weightOfTree);
        var mostTests = subtree.Tests + ExtraTests;
        Keep(subtree, before);
        for (var tests = subtree.Tests; tests <= mostTests; tests++)
        {
            Expand(tests, mayGrow: tests < mostTests);
        }

        for (var tests = mostTests; tests >= subtree.Tests - 1; tests--)
        {
            Expand(tests, mayGrow: tests < mostTests);
        }

        var replacements = new List<Replacement>();
        var least = double.PositiveInfinity;
        foreach (var found in bestBySize.Values.Where(found => found.Loss < least - (Tie * before)))
        {
            least = found.Loss;
            if (found.Tree.Hash != subtree.Hash && found.Tree.Tests >= (subtree.Tests / 2) - ExtraTests)
            {
                replacements.Add(new Replacement(0, subtree, found.Tree, found.Loss - before));
            }
        }

        return replacements;
    }

    /// <summary>Edits the best subtree of one size, for as long as that gives a better one of that size.</summary>
    private void Expand(int tests, bool mayGrow)
    {
        while (bestBySize.TryGetValue(tests, out var parent) && expanded.Add(parent.Tree.Hash))
        {
            workspace.Sample.Assume(parent.Tree);
            foreach (var (gain, edited) in workspace.Ranker.Propose(parent.Tree, breadth: 1, mayGrow))
            {
                Keep(edited, parent.Loss - Costs.Blend(gain, weightOfTree));
            }
        }
    }

    private void Keep(CompiledTree subtree, double cost)
    {
        if (!bestBySize.TryGetValue(subtree.Tests, out var known) || cost < known.Loss - (Tie * Math.Abs(known.Loss)))
        {
            bestBySize[subtree.Tests] = new Candidate(subtree, cost);
        }
    }
}
