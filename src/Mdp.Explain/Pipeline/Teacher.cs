using Mdp.Core;
using Mdp.Importance;
using Mdp.Learning;
using Mdp.Solvers;

namespace Mdp.Explain;

/// <summary>The strategy that is explained, the liberal one or the caller's, with its chain and the importance of its states.</summary>
internal sealed class Teacher
{
    /// <summary>Beyond this many, the least important decisions only make learning slow.</summary>
    private const int MostDecisions = 100_000;

    private readonly StateSpace space;
    private readonly Lazy<StateImportance> importance;

    private Teacher(StateSpace space, IPolicy policy, InducedChain chain, Run run)
    {
        (this.space, Policy, Chain) = (space, policy, chain);
        importance = new(() => ImportanceSampler.Estimate(space, chain, run.Settings.Importance, run.Settings.Seed, run.Budget));
    }

    public IPolicy Policy { get; }

    public InducedChain Chain { get; }

    public StateImportance Importance => importance.Value;

    /// <summary>
    /// The liberal strategy. Its ties have a tolerance whose losses add up, so it is evaluated, and made stricter if it loses too much.
    /// </summary>
    public static Teacher Liberal(Solution optimum, Run run)
    {
        var (space, goal, values) = (optimum.Space, run.Objective.Goal, optimum.Values);
        for (var tolerance = run.Settings.TiePrecision; ; tolerance /= 1000)
        {
            var strategy = LiberalStrategy.From(space.Graph, goal, values, tolerance, run.Budget);
            var chain = new ChainEvaluator(space, strategy, run.Budget)
            {
                Explores = false,
                Optimum = optimum,
            }.Evaluate(new Accuracy(run.Settings.JudgingPrecision, goal));
            var (achieved, wanted) = (goal.Hoped(chain.Value), goal.Sure(optimum.Value));
            if (!goal.IsBetter(wanted * (1 + (run.Settings.AllowedError / (goal.Maximise ? -20 : 20))), achieved)
                || tolerance < Accuracy.Finest / 1000 || run.Budget.IsSpent)
            {
                return new Teacher(space, strategy, chain, run);
            }

            values = new IntervalSolver(goal, run.Budget).Solve(space.Graph, Math.Max(tolerance / 1000, Accuracy.Finest));
        }
    }

    public static Teacher Supplied(StateSpace space, Strategy strategy, Run run)
    {
        var goal = run.Objective.Goal;
        IPolicy policy = strategy.Values is { } value
            ? LiberalStrategy.From(space.Graph, goal,
                [.. Enumerable.Range(0, space.Count).Select(state => ValueOf(state, value))], run.Settings.Precision, run.Budget)
            : new SuppliedStrategy(space, strategy.Mark!);
        return new Teacher(space, policy,
            new ChainEvaluator(space, policy, run.Budget).Evaluate(new Accuracy(run.Settings.JudgingPrecision, goal, run.Objective.Bound)), run);

        Interval ValueOf(int state, StateValue of) => space.Graph.Status[state] != StateStatus.Open ? goal.ValueOf(space.Graph.Status[state])
            : of(space.ValuesOf(state)) is var own && own >= 0 ? new Interval(Math.Min(own, goal.Top), Math.Min(own, goal.Top))
            : throw new InputException(
                $"the value given for the state {Variable.Describe(space.Layout.Variables, space.ValuesOf(state))} is negative or NaN");
    }

    /// <summary>A row for each choice of each important state that has a decision, weighted like the paper's repetitions.</summary>
    public SampleTable Samples(bool withIndifferentStates)
    {
        var table = new SampleTable(space.Layout.Variables);
        foreach (var (state, weight) in Decisions())
        {
            var (values, played) = (space.ValuesOf(state), Played(Policy, state));
            for (var i = 0; i < played.Length && (withIndifferentStates || played.Contains(false)); i++)
            {
                table.Add(values, played[i], Importance.IsWeighted ? weight * Importance.Runs : 1,
                    space.Kinds[space.KindOf(space.Graph.First[state] + i)]);
            }
        }

        return table;
    }

    /// <summary>The probability that the tree picks a choice that this strategy plays too, over the decisions weighted by importance.</summary>
    public double Agreement(DecisionTree tree)
    {
        var (policy, agreed, total) = (new TreePolicy(space, tree), 0.0, 0.0);
        foreach (var (state, weight) in Decisions())
        {
            var (own, theirs) = (Played(Policy, state), Played(policy, state));
            (agreed, total) =
                (agreed + (weight * own.Zip(theirs).Count(both => both.First && both.Second) / theirs.AsSpan().Count(true)), total + weight);
        }

        return total > 0 ? agreed / total : 1;
    }

    public StrategyComparison Compare(DecisionTree tree, Interval optimum)
    {
        var error = new Standard(space.Objective.Goal, optimum, 0, null, MayExceed: false).ErrorOf(Chain.Value);
        return new StrategyComparison(optimum, error, Agreement(tree), (Policy as SuppliedStrategy)?.SilentStates ?? 0);
    }

    private IEnumerable<(int State, double Importance)> Decisions()
    {
        var all = Importance.Entries.Where(entry => space.Graph.End[entry.State] - space.Graph.First[entry.State] > 1).ToList();
        return all.Count <= MostDecisions ? all : all.OrderByDescending(entry => entry.Importance).Take(MostDecisions);
    }

    private bool[] Played(IPolicy policy, int state)
    {
        var played = new bool[space.Graph.End[state] - space.Graph.First[state]];
        Play.Choices(policy, state, played);
        return played;
    }
}
