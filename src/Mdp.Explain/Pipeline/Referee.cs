using Mdp.Core;
using Mdp.Learning;
using Mdp.Solvers;

namespace Mdp.Explain;

/// <summary>A tree with what it is proven to achieve.</summary>
/// <param name="Tree">The tree.</param>
/// <param name="Chain">Its chain.</param>
/// <param name="Value">Bounds on its value.</param>
/// <param name="Error">A bound on its error.</param>
/// <param name="Passes">Whether it meets the standard.</param>
/// <param name="Suffices">Whether it meets what is <see cref="Standard.Attainable"/> of the standard.</param>
internal sealed record Verdict(DecisionTree Tree, InducedChain Chain, Interval Value, double Error, bool Passes, bool Suffices);

/// <summary>Evaluates trees with the sound solver and keeps the best. No tree is returned that has not come through here.</summary>
internal sealed class Referee(Solution optimum, Standard standard, Run run)
{
    /// <summary>A tree may wander through a model without end. Past this many new states it is judged by the bounds so far.</summary>
    private const int MostNewStates = 3_000_000;

    private const long MostSurveyWork = 5_000_000_000;
    private const long WorkPerNode = 3000;
    private const int SurveyedAtOnce = 4;

    private readonly Dictionary<string, Interval> values = [];

    public Verdict? Best { get; private set; }

    /// <summary>About what the last evaluation cost, in the search's units.</summary>
    public long LastWork { get; private set; }

    public Verdict Submit(DecisionTree tree)
    {
        var key = tree.ToJson();
        if (Best is not null && Best.Tree.Size == tree.Size && Best.Tree.ToJson() == key)
        {
            return Best;
        }

        var evaluator = new ChainEvaluator(optimum.Space, new TreePolicy(optimum.Space, tree), run.Budget)
        {
            Optimum = optimum,
            MostStates = optimum.Space.Count + MostNewStates,
        };
        var chain = evaluator.Evaluate(new Accuracy(run.Settings.JudgingPrecision, standard.Goal, standard.Broken));
        var value = values[key] = Capped(chain.Value);
        var verdict = new Verdict(tree, chain, value, standard.ErrorOf(value),
            standard.IsMetBy(value, chain.IsClosed), standard.Attainable().IsMetBy(value, chain.IsClosed));
        LastWork = WorkOf(evaluator, chain);
        if (Best is null || Prefers(verdict, Best))
        {
            Best = verdict;
            run.Found(verdict);
        }

        return verdict;
    }

    /// <summary>
    /// Bounds on what each of many trees achieves, from the states that are explored already. They are evaluated in order until
    /// a fixed amount of work is used up, and the rest get the bounds that hold for any tree.
    /// </summary>
    public Interval[] Survey<T>(IReadOnlyList<T> items, Func<T, DecisionTree> treeOf, double precision)
    {
        var (found, work) = (Enumerable.Repeat(Capped(standard.Goal.Unknown), items.Count).ToArray(), 0L);
        for (var first = 0; first < items.Count && work < MostSurveyWork && !run.Budget.IsSpent; first += SurveyedAtOnce)
        {
            run.Budget.ForEach(Math.Min(SurveyedAtOnce, items.Count - first), (i, _) => found[first + i] = Bound(treeOf(items[first + i])));
        }

        return found;

        Interval Bound(DecisionTree tree)
        {
            if (values.TryGetValue(tree.ToJson(), out var known))
            {
                return known;
            }

            var evaluator = new ChainEvaluator(optimum.Space, new TreePolicy(optimum.Space, tree), run.Budget)
            {
                Optimum = optimum,
                Explores = false,
                MostWork = MostSurveyWork / SurveyedAtOnce,
            };
            var chain = evaluator.Evaluate(new Accuracy(precision, standard.Goal));
            Interlocked.Add(ref work, WorkOf(evaluator, chain) + (WorkPerNode * tree.Size));
            return Capped(chain.Value);
        }
    }

    private long WorkOf(ChainEvaluator evaluator, InducedChain chain) => (200L * chain.Graph.StateCount) + (2 * evaluator.Work) + optimum.Space.Count;

    /// <summary>No tree beats the optimum.</summary>
    private Interval Capped(Interval value) =>
        value.Meet(standard.Goal.Maximise ? optimum.Value with { Lower = 0 } : optimum.Value with { Upper = standard.Goal.Top });

    /// <summary>Of trees that pass, the smaller, and of equals the later, which is the more polished. Otherwise the one that achieves more.</summary>
    private bool Prefers(Verdict a, Verdict b)
    {
        if (run.Settings.MaxNodes is null && (a.Suffices || b.Suffices))
        {
            return a.Suffices && (!b.Suffices || a.Tree.Size <= b.Tree.Size);
        }

        var (own, other) = (standard.Goal.Sure(a.Value), standard.Goal.Sure(b.Value));
        return own == other || Math.Abs(own - other) <= 2 * run.Settings.JudgingPrecision * Math.Min(own, other)
            ? a.Tree.Size <= b.Tree.Size
            : standard.Goal.IsBetter(own, other);
    }
}
