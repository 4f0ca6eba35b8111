using Mdp.Core;

namespace Mdp.Learning;

/// <summary>
/// Looks for the largest least leaf weight M with which C4.5's tree passes. Passing is not monotone in M, so M falls along a geometric grid,
/// the gap in which trees begin to pass is searched on a finer one, and the smallest tree that passed wins.
/// </summary>
internal sealed class LeafWeightSearch(SampleTable samples, Func<IReadOnlyList<DecisionTree>, IEnumerable<bool>> passes, StageContext context)
{
    private const double Ratio = 1.6;
    private const int WeightsAtOnce = 4;
    private const int PartsOfGap = 8;
    private const double LeastWeight = 0.5;
    private const int LargestTree = 1001;

    private DecisionTree? smallest;
    private int largestSize;

    public DecisionTree? Run()
    {
        // The grid starts at the weight of the rows that a single leaf gets wrong.
        var splitter = new Splitter(samples.Ranked);
        var weight = splitter.Count(splitter.AllRows()).Errors;
        while (weight > LeastWeight && largestSize <= LargestTree && smallest is null && !context.Budget.IsSpent)
        {
            if (FirstPassing(Grid(weight, Ratio, WeightsAtOnce)) is { } place)
            {
                var topOfGap = weight / Math.Pow(Ratio, place - 1 + (1.0 / PartsOfGap));
                FirstPassing(Grid(topOfGap, Math.Pow(Ratio, 1.0 / PartsOfGap), PartsOfGap - 1));
            }

            weight /= Math.Pow(Ratio, WeightsAtOnce);
        }

        if (smallest is null)
        {
            // The last resort is the tree that is pruned least.
            FirstPassing([new C45Options { LeastLeafWeight = 0, Confidence = 0.5 }]);
        }

        context.Log(smallest is null ? "No tree of C4.5 passes" : $"C4.5's smallest tree that passes has {smallest.Size} nodes");
        return smallest;
    }

    private static C45Options[] Grid(double top, double ratio, int count) =>
        [.. Enumerable.Range(0, count).Select(i => new C45Options { LeastLeafWeight = top / Math.Pow(ratio, i) })];

    /// <summary>Learns a tree for each of the options, and returns the place of the first that passes.</summary>
    private int? FirstPassing(C45Options[] options)
    {
        var trees = new DecisionTree[options.Length];
        context.Budget.ForEach(options.Length, (i, _) => trees[i] = C45.Learn(samples, options[i], context.Quiet));
        if (context.Budget.IsSpent)
        {
            return null;
        }

        var passing = passes(trees).Take(trees.Length).Index().Where(verdict => verdict.Item).Select(verdict => verdict.Index).ToList();
        largestSize = Math.Max(largestSize, trees.Max(tree => tree.Size));
        smallest = passing.Select(i => trees[i]).Prepend(smallest).OfType<DecisionTree>().MinBy(tree => tree.Size);
        return passing is [var first, ..] ? first : null;
    }
}
