using Mdp.Core;

namespace Mdp.Learning;

/// <summary>
/// Looks for the largest least leaf weight M with which C4.5's tree passes. Passing is not monotone in M, so M comes down a ladder,
/// the step where trees begin to pass is searched more finely, and the smallest tree that passed wins.
/// </summary>
internal sealed class LeafWeightSearch(SampleTable samples, Func<IReadOnlyList<DecisionTree>, IEnumerable<bool>> passes, StageContext context)
{
    private const double Step = 1.6;
    private const int Rungs = 4;
    private const int FineRungs = 8;
    private const int LargestTree = 1001;

    private DecisionTree? smallest;
    private int largestSize;

    public DecisionTree? Run()
    {
        var splitter = new Splitter(samples.Ranked);
        var weight = splitter.Count(splitter.AllRows()).Errors;
        for (; weight > 0.5 && largestSize <= LargestTree && smallest is null && !context.Budget.IsSpent; weight /= Math.Pow(Step, Rungs))
        {
            if (FirstPassing(Ladder(weight, Step, Rungs)) is { } rung)
            {
                FirstPassing(Ladder(weight / Math.Pow(Step, rung - 1 + (1.0 / FineRungs)), Math.Pow(Step, 1.0 / FineRungs), FineRungs - 1));
            }
        }

        if (smallest is null)
        {
            FirstPassing([new C45Options { LeastLeafWeight = 0, Confidence = 0.5 }]);
        }

        context.Log(smallest is null ? "No tree of C4.5 passes" : $"C4.5's smallest tree that passes has {smallest.Size} nodes");
        return smallest;
    }

    private static C45Options[] Ladder(double top, double step, int count) =>
        [.. Enumerable.Range(0, count).Select(i => new C45Options { LeastLeafWeight = top / Math.Pow(step, i) })];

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
