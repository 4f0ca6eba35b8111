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

    private readonly Dictionary<string, Interval> values = [];

    public Verdict? Best { get; private set; }

    /// <summary>About what the last evaluation cost, in the search's units.</summary>
    public long LastWork { get; private set; }

    /// <summary>What is known of a tree that has not been evaluated.</summary>
    public Interval AnyTree => Capped(standard.Goal.Unknown);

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
        LastWork = (200L * chain.Graph.StateCount) + (2 * evaluator.Work) + optimum.Space.Count;
        if (Best is null || Prefers(verdict, Best))
        {
            Best = verdict;
            run.Found(verdict);
        }

        return verdict;
    }

    /// <summary>Bounds on what each of many trees achieves, from the states that are explored already, on all threads.</summary>
    public Interval[] Survey(IReadOnlyList<DecisionTree> trees, double precision, int states)
    {
        var found = new Interval[trees.Count];
        var share = Math.Max(1, states / Math.Max(1, trees.Count));
        run.Budget.ForEach(trees.Count, (i, _) => found[i] = Known(trees[i]) ?? Capped(Bound(trees[i])));
        return found;

        Interval? Known(DecisionTree tree) => !run.Budget.IsSpent && values.TryGetValue(tree.ToJson(), out var known) ? known : null;

        Interval Bound(DecisionTree tree)
        {
            if (run.Budget.IsSpent)
            {
                return standard.Goal.Unknown;
            }

            var evaluator = new ChainEvaluator(optimum.Space, new TreePolicy(optimum.Space, tree), run.Budget)
            {
                Optimum = optimum,
                Explores = false,
                MostStates = share,
            };
            return evaluator.Evaluate(new Accuracy(precision, standard.Goal)).Value;
        }
    }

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
