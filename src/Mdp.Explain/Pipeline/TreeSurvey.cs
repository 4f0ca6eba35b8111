using Mdp.Core;
using Mdp.Learning;
using Mdp.Solvers;

namespace Mdp.Explain;

/// <summary>Bounds on what each of many trees achieves, from the states that are explored already, and with a fixed amount of work.</summary>
internal sealed class TreeSurvey(Solution optimum, StageContext context)
{
    /// <summary>In branches that the solver visits. Building a state of a chain costs about a hundred, and binding a node of a tree 1,500.</summary>
    private const long MostWork = 2_500_000_000;
    private const long WorkPerState = 100;
    private const long WorkPerNode = 1500;
    private const int AtOnce = 4;

    /// <summary>Whether to look only at each tree's likeliest states, as where even the chosen tree's chain is far beyond the stored ones.</summary>
    public bool IsBrief { get; init; }

    /// <summary>The trees are evaluated in order until the work is used up. The rest get the bounds that hold for any tree.</summary>
    public Interval[] Of<T>(IReadOnlyList<T> items, Func<T, DecisionTree> treeOf, double precision)
    {
        var options =
            new SolverOptions { Precision = precision, DecidesBound = false, MaxNewStates = 0, MaxWork = IsBrief ? 1 : 2 * MostWork / AtOnce };
        var (found, work) =
            (Enumerable.Repeat(optimum.Space.Goal.Report(optimum.Space.Goal.NoBetterThan(optimum.Values[0])), items.Count).ToArray(), 0L);
        var threads = Vocabulary.Of(optimum.Space).IsThreadSafe ? context.Budget : new Budget { Parallelism = 1 };
        for (var first = 0; first < items.Count && work < MostWork && !context.Budget.IsSpent; first += AtOnce)
        {
            threads.ForEach(Math.Min(AtOnce, items.Count - first), (i, _) => found[first + i] = ValueOf(treeOf(items[first + i])));
        }

        return found;

        Interval ValueOf(DecisionTree tree)
        {
            var chain = Solver.Evaluate(optimum, tree.ToStrategy(), options, context.Quiet);
            Interlocked.Add(ref work, chain.Work + (WorkPerState * chain.Graph.StateCount) + (optimum.Space.Count / 2) + (WorkPerNode * tree.Size));
            return chain.Value;
        }
    }
}
