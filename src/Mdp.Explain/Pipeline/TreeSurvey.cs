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

    /// <summary>Small trees often turn out alike once a leaf is flipped. Large ones seldom do, and comparing them is not free.</summary>
    private const int MostNodesRemembered = 31;

    private readonly Dictionary<string, Interval> known = [];

    /// <summary>Whether to look only at each tree's likeliest states, as where even the chosen tree's chain is far beyond the stored ones.</summary>
    public bool IsBrief { get; init; }

    /// <summary>Saves evaluating random play again.</summary>
    public void KnowRandomPlay(Interval value)
    {
        foreach (var leaf in (DecisionTree[])[DecisionTree.Leaf(true), DecisionTree.Leaf(false), DecisionTree.Take(null)])
        {
            known[leaf.ToJson()] = value;
        }
    }

    /// <summary>The trees are evaluated in order until the work is used up. The rest get the bounds that hold for any tree.</summary>
    public Interval[] Of<T>(IReadOnlyList<T> items, Func<T, DecisionTree> treeOf, double precision)
    {
        var goal = optimum.Space.Goal;
        var mostWork = Math.Min(MostWork, context.Budget.MaxWork / 2 ?? MostWork);
        var options =
            new SolverOptions { Precision = precision, DecidesBound = false, MaxNewStates = 0, MaxWork = IsBrief ? 1 : 2 * mostWork / AtOnce };
        var found = Enumerable.Repeat(goal.Report(goal.NoBetterThan(optimum.Values[0])), items.Count).ToArray();
        var work = 0L;
        var threads = Vocabulary.Of(optimum.Space).IsThreadSafe ? context.Budget : new Budget { Parallelism = 1 };
        var entries = items.Select((item, place) => Entry.Of(place, treeOf(item))).Where(entry => !IsKnown(entry));
        foreach (var batch in entries.Chunk(AtOnce).TakeWhile(_ => work < mostWork && !context.Budget.IsSpent))
        {
            threads.ForEach(batch.Length, (i, _) => found[batch[i].Place] = ValueOf(batch[i].Tree));
            foreach (var entry in batch.Where(entry => entry.Key is not null))
            {
                known[entry.Key!] = found[entry.Place];
            }
        }

        return found;

        bool IsKnown(Entry entry)
        {
            if (entry.Key is null || !known.TryGetValue(entry.Key, out var value) || !(goal.WidthOf(value) <= precision))
            {
                return false;
            }

            found[entry.Place] = value;
            return true;
        }

        Interval ValueOf(DecisionTree tree)
        {
            var chain = Solver.Evaluate(optimum, tree.ToStrategy(), options, context.Quiet);
            Interlocked.Add(ref work, chain.Work + (WorkPerState * chain.Graph.StateCount) + (optimum.Space.Count / 2) + (WorkPerNode * tree.Size));
            return chain.Value;
        }
    }

    /// <summary>A tree to evaluate, and for a small one a text that it shares with those that differ only by needless tests.</summary>
    private sealed record Entry(int Place, DecisionTree Tree, string? Key)
    {
        public static Entry Of(int place, DecisionTree tree) => new(place, tree, tree.Size <= MostNodesRemembered ? Plain(tree).ToJson() : null);

        private static DecisionTree Plain(DecisionTree tree)
        {
            if (tree.IsLeaf)
            {
                return tree;
            }

            var (yes, no) = (Plain(tree.Yes), Plain(tree.No));
            return yes.IsLeaf && no.IsLeaf && yes.IsGood == no.IsGood && yes.Takes == no.Takes ? yes : DecisionTree.Split(tree.Test, yes, no);
        }
    }
}
