using Mdp.Core;

namespace Mdp.Search;

/// <summary>Another subtree for the node of some number, and what it adds to the tree's loss.</summary>
internal readonly record struct Graft(int At, CompiledTree Old, CompiledTree New, double Loss)
{
    public int AddedTests => New.Tests - Old.Tests;

    /// <summary>The smallest graft that turns one tree into another.</summary>
    public static Graft Between(CompiledTree old, CompiledTree edited, double loss)
    {
        var at = 0;
        while (!old.IsLeaf && old.Feature == edited.Feature && old.Threshold == edited.Threshold
            && old.Yes.Hash == edited.Yes.Hash != (old.No.Hash == edited.No.Hash))
        {
            (at, old, edited) = old.No.Hash == edited.No.Hash ? (at + 1, old.Yes, edited.Yes) : (at + 1 + old.Yes.Size, old.No, edited.No);
        }

        return new Graft(at, old, edited, loss);
    }

    /// <summary>
    /// Grafts in different parts of a tree about add up. For each price of a test at which some graft begins to pay, rising,
    /// this gives those that pay and do not overlap: tests then move from where they do least to where they do most.
    /// </summary>
    public static IEnumerable<GraftSet> Combine(List<Graft> grafts)
    {
        var prices = grafts.Where(graft => graft.AddedTests != 0).Select(graft => (Math.Max(0, -graft.Loss / graft.AddedTests) * 1.0001) + 1e-300);
        return prices.Append(0).Distinct().Order().Select(price => Paying(grafts, price));
    }

    /// <summary>The grafts that pay at one price and do not overlap.</summary>
    public static GraftSet Paying(List<Graft> grafts, double price)
    {
        var chosen = new List<Graft>();
        foreach (var graft in grafts.Where(graft => graft.CostAt(price) < 0).OrderBy(graft => (graft.CostAt(price), graft.AddedTests)))
        {
            if (!chosen.Exists(graft.Overlaps))
            {
                chosen.Add(graft);
            }
        }

        return new GraftSet(price, chosen);
    }

    public double CostAt(double price) => Loss + (price * AddedTests);

    private bool Overlaps(Graft other) => At < other.At + other.Old.Size && other.At < At + Old.Size;
}

/// <summary>The grafts that pay where a test is worth some loss.</summary>
internal sealed record GraftSet(double Price, List<Graft> Grafts)
{
    public int AddedTests => Grafts.Sum(graft => graft.AddedTests);

    public double Loss => Grafts.Sum(graft => graft.Loss);

    public CompiledTree On(CompiledTree tree) => tree.Replace(Grafts.ToDictionary(graft => graft.At, graft => graft.New));
}
