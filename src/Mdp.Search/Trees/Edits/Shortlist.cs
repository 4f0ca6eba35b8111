using System.Runtime.Intrinsics;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>A tree, and what it gains over another to first order.</summary>
internal readonly record struct ScoredTree(CostPair Gain, CompiledTree Tree);

/// <summary>A node of a tree, with its number in preorder, and the list that its edits go to.</summary>
internal readonly record struct EditSite(Shortlist Shortlist, CompiledTree Node, int Number)
{
    /// <summary>False if a subtree of some tests and gain would not make the list, and so need not be built.</summary>
    public bool Wants(int tests, CostPair gain) => Shortlist.Wants(tests - Node.Tests, gain);

    public void Offer(CostPair gain, CompiledTree subtree) => Shortlist.Add(new Edit(Number, Node, subtree, gain));
}

/// <summary>Another subtree for the node of some number, and what that gains to first order.</summary>
internal readonly record struct Edit(int Number, CompiledTree Old, CompiledTree New, CostPair Gain)
{
    public int AddedTests => New.Tests - Old.Tests;
}

/// <summary>The best few edits of one tree by each of the two costs: those that cut tests, those that change one, and those that add one.</summary>
internal sealed class Shortlist(CompiledTree tree, int breadth, int? tabuFeature, SearchPolicy policy)
{
    private const int TestsPerFurtherCut = 8;

    /// <summary>Gains that differ by less than this share are equal but for rounding.</summary>
    private const double Tie = 1e-10;

    private readonly List<Edit> cuts = [];

    // A changed test may lose a little, as it may open another way. A test more must gain something.
    private readonly Ranking[] changes = [new(Costs.UnderTree, breadth, MayLose: true), new(Costs.UnderOptimum, breadth, MayLose: true)];
    private readonly Ranking[] additions = [new(Costs.UnderTree, 2 * breadth, MayLose: false), new(Costs.UnderOptimum, 2 * breadth, MayLose: false)];

    public bool Wants(int addedTests, CostPair gain)
    {
        var rankings = addedTests > 0 ? additions : changes;
        return addedTests < 0 || rankings[Costs.UnderTree].Wants(gain) || rankings[Costs.UnderOptimum].Wants(gain);
    }

    public void Add(Edit edit)
    {
        if (edit.AddedTests < 0)
        {
            cuts.Add(edit);
            return;
        }

        if (edit.New.Feature == tabuFeature)
        {
            return;
        }

        foreach (var ranking in edit.AddedTests > 0 ? additions : changes)
        {
            ranking.Add(edit);
        }
    }

    public List<ScoredTree> Trees()
    {
        var trees = changes.Concat(additions).SelectMany(ranking => ranking.Edits).Select(Applied).ToList();
        List<Func<CostPair, double>> merits = [gain => gain[Costs.UnderTree], gain => gain[Costs.UnderOptimum]];
        if (SearchPolicy.IsLarge(tree))
        {
            // Many cuts of a large tree seem to gain and do not. They must not crowd out those that change nothing.
            merits.Add(gain => -Math.Abs(gain[Costs.UnderOptimum]));
        }

        foreach (var cheapest in merits.Select(CheapestCutsBy))
        {
            trees.AddRange(cheapest.Select(Applied).DistinctBy(cut => cut.Tree.Hash).Take(breadth + 1 + (tree.Tests / TestsPerFurtherCut)));
            if (SearchPolicy.IsLarge(tree) && policy.Uses(SearchPart.BulkCuts))
            {
                trees.AddRange(BulkCuts(cheapest));
            }
        }

        return [.. trees.Where(other => other.Tree.Hash != tree.Hash).DistinctBy(other => other.Tree.Hash)];
    }

    private ScoredTree Applied(Edit edit) => new(edit.Gain, tree.Replace(edit.Number, edit.New));

    /// <summary>By what they lose for each test that they save.</summary>
    private List<Edit> CheapestCutsBy(Func<CostPair, double> merit) =>
    [
        .. cuts.OrderBy(cut => merit(cut.Gain) / cut.AddedTests).ThenBy(cut => cut.Gain[Costs.UnderTree] / cut.AddedTests)
            .ThenBy(cut => cut.AddedTests),
    ];

    /// <summary>A large tree shrinks faster by making its 4, 16, 64... cheapest cuts that do not overlap, all at once.</summary>
    private IEnumerable<ScoredTree> BulkCuts(List<Edit> cheapest)
    {
        var isCut = new bool[tree.Size];
        var chosen = new Dictionary<int, CompiledTree>();
        var gain = CostPair.Zero;
        var wanted = 4;
        foreach (var cut in cheapest.TakeWhile(_ => 4 * chosen.Count < tree.Tests))
        {
            if (isCut.AsSpan(cut.Number, cut.Old.Size).Contains(true))
            {
                continue;
            }

            isCut.AsSpan(cut.Number, cut.Old.Size).Fill(true);
            chosen.Add(cut.Number, cut.New);
            gain += cut.Gain;
            if (chosen.Count == wanted)
            {
                wanted *= 4;
                yield return new ScoredTree(gain, tree.Replace(chosen));
            }
        }
    }

    /// <summary>The edits that gain most by one cost, best first. Edits of equal gain count as one.</summary>
    private sealed record Ranking(int Cost, int Capacity, bool MayLose)
    {
        public List<Edit> Edits { get; } = [];

        public bool Wants(CostPair gain) =>
            (MayLose ? gain[Cost] != 0 : gain[Cost] > 0) && (Edits.Count < Capacity || gain[Cost] > Edits[^1].Gain[Cost]);

        public void Add(Edit edit)
        {
            if (!Wants(edit.Gain))
            {
                return;
            }

            var tie = Vector128.Abs(edit.Gain) * Tie;
            var place = 0;
            for (; place < Edits.Count && Edits[place].Gain[Cost] >= edit.Gain[Cost] - tie[Cost]; place++)
            {
                if (Vector128.LessThanOrEqualAll(Vector128.Abs(Edits[place].Gain - edit.Gain), tie))
                {
                    return;
                }
            }

            Edits.Insert(place, edit);
            if (Edits.Count > Capacity)
            {
                Edits.RemoveAt(Capacity);
            }
        }
    }
}
