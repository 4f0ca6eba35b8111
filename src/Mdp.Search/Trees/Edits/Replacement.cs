using Mdp.Core;

namespace Mdp.Search;

/// <summary>Another subtree for the node of some number in preorder, and what it adds to the tree's loss.</summary>
internal readonly record struct Replacement(int Number, CompiledTree Old, CompiledTree New, double AddedLoss)
{
    public int AddedTests => New.Tests - Old.Tests;

    /// <summary>The smallest replacement that turns one tree into another.</summary>
    public static Replacement Between(CompiledTree old, CompiledTree edited, double addedLoss)
    {
        var here = new Replacement(0, old, edited, addedLoss);
        if (old.IsLeaf || old.Feature != edited.Feature || old.Threshold != edited.Threshold)
        {
            return here;
        }

        return (old.Yes.Hash == edited.Yes.Hash, old.No.Hash == edited.No.Hash) switch
        {
            (false, true) => Between(old.Yes, edited.Yes, addedLoss).After(1),
            (true, false) => Between(old.No, edited.No, addedLoss).After(1 + old.Yes.Size),
            _ => here,
        };
    }

    /// <summary>What it adds to loss and size together, where each test counts as a loss of some price.</summary>
    public double CostAt(double price) => AddedLoss + (price * AddedTests);

    public bool Overlaps(Replacement other) => Number < other.Number + other.Old.Size && other.Number < Number + Old.Size;

    private Replacement After(int nodes) => this with { Number = Number + nodes };
}

/// <summary>Replacements that do not overlap, and that each pay at one price of a test. Their losses about add up.</summary>
internal sealed record ReplacementSet(double Price, List<Replacement> Replacements)
{
    public int AddedTests => Replacements.Sum(replacement => replacement.AddedTests);

    public double AddedLoss => Replacements.Sum(replacement => replacement.AddedLoss);

    /// <summary>Picks greedily, by how much each pays.</summary>
    public static ReplacementSet At(double price, IEnumerable<Replacement> replacements)
    {
        var chosen = new List<Replacement>();
        var paying = replacements.Where(replacement => replacement.CostAt(price) < 0);
        foreach (var replacement in paying.OrderBy(replacement => replacement.CostAt(price)).ThenBy(replacement => replacement.AddedTests))
        {
            if (!chosen.Exists(replacement.Overlaps))
            {
                chosen.Add(replacement);
            }
        }

        return new ReplacementSet(price, chosen);
    }

    /// <summary>
    /// The set at 0, and just above each price at which a replacement breaks even. Tests then move from where they do least to where they do most.
    /// </summary>
    public static IEnumerable<ReplacementSet> ByRisingPrice(List<Replacement> replacements)
    {
        var breakEven = replacements.Where(replacement => replacement.AddedTests != 0)
            .Select(replacement => Math.Max(0, -replacement.AddedLoss / replacement.AddedTests));
        var prices = breakEven.Select(price => (price * 1.0001) + 1e-300).Append(0);
        return prices.Distinct().Order().Select(price => At(price, replacements));
    }

    public CompiledTree On(CompiledTree tree) =>
        tree.Replace(Replacements.ToDictionary(replacement => replacement.Number, replacement => replacement.New));
}
