using Mdp.Core;
using Mdp.Solvers;

namespace Mdp.Search;

/// <summary>
/// Surrogates for goals under which a run must stay in a destination for ever. Estimates follow runs until they end, so here each step
/// in a destination may end the run. A tree then has to keep a run there for long, which comes near to keeping it for ever.
/// </summary>
internal sealed class LongRunSurrogates(Solution optimum, Destinations destinations, SolverOptions options, StageContext context)
{
    /// <summary>The chance that a step in an accepting component ends the run, on average.</summary>
    private const double EndsWhenAccepting = 0.01;

    /// <summary>The same for an average. The steps before a run has mixed should count for less than a usual error.</summary>
    private const double EndsWhenAveraging = 0.001;

    private readonly StateSpace space = optimum.Space;
    private readonly SparseMdp graph = optimum.Space.Graph;
    private readonly Goal goal = optimum.Space.Goal;
    private readonly int end = optimum.Space.EndState!.Value;

    /// <param name="worstPassingValue">The worst value of the user's objective that the search is to accept.</param>
    public Surrogate For(double worstPassingValue) =>
        goal.Payoff is AcceptanceProbability payoff ? ForAcceptance(payoff, worstPassingValue) : ForAverage(worstPassingValue);

    /// <summary>
    /// The greatest probability of ending by a step that makes progress in a destination. A run is lost if it leaves one and could come back,
    /// since a tree that does so once does so again and again.
    /// </summary>
    private Surrogate ForAcceptance(AcceptanceProbability payoff, double worstPassingValue)
    {
        var limit = goal.Maximise ? worstPassingValue : 1 - worstPassingValue;
        var favoured = goal.Maximise ? graph.View(withRewards: false) : SurrogateGraphs.Complement(graph);

        // Whether a probability is above 0 depends on the edges alone.
        var isQualitative = limit <= 0;
        var likely = isQualitative
            ? SurrogateGraphs.LeadingTo(favoured, state => destinations.Of(state) is not null || favoured.Status[state] == StateStatus.Success)
            : favoured;
        var chances = ChancesOfEnding(payoff.FavouredBy(goal));
        var ending = SurrogateGraphs.Ending(likely, end, (choice, _) => chances[choice]).Copy();
        ending.Status[end] = StateStatus.Success;
        LoseWhereLeaving(ending);

        var objective = space.Objective.For(new Goal(Direction.Max, new ReachProbability()));
        var solution = Solver.Solve(space.With(ending, objective), options with { DecidesBound = false }, context.Quiet);
        return new Surrogate(solution, isQualitative ? solution.ValueOf(0).Lower / 2 : limit) { IsQualitative = true };
    }

    private double[] ChancesOfEnding(Acceptance condition)
    {
        var parties = Parties.In(space);
        var chances = new double[graph.ChoiceCount];
        foreach (var component in destinations.All.Select(destination => destination.Component))
        {
            var progress = Duties(component, condition, parties).MinBy(choices => choices.Count);
            var cannotFail = component.IsClosedIn(graph) && (progress is null || component.Choices.Length == component.States.Length);
            var chance = cannotFail ? 1 : Math.Min(0.5, EndsWhenAccepting * component.Choices.Length / (progress?.Count ?? component.Choices.Length));
            foreach (var choice in (progress ?? [.. component.Choices]).Where(choice => destinations.RegretOf(choice) is not null))
            {
                chances[choice] = chance;
            }
        }

        return chances;
    }

    /// <summary>
    /// Sets of choices, of each of which a run must take some infinitely often. One chance of ending can ask for only one of them,
    /// so the smallest is taken. The certifier holds a tree to the others.
    /// </summary>
    private IEnumerable<List<int>> Duties(EndComponent component, Acceptance condition, Parties? parties)
    {
        var wanted = condition.MarksWanted(infinitelyOften: true);
        var forMarks =
            from state in component.States
            let marks = AcceptanceProbability.MarksOf(space, state) & wanted
            from mark in Enumerable.Range(0, space.Objective.Memories.Count).Where(mark => ((marks >> mark) & 1) != 0)
            from choice in Enumerable.Range(graph.First[state], graph.ChoicesOf(state)).Where(choice => destinations.RegretOf(choice) is not null)
            group choice by mark;
        var owed = parties?.Starved(component with { Choices = [] }) ?? [];
        var forParties =
            from choice in component.Choices
            from party in parties?.MovedBy(choice).Where(owed.Contains) ?? []
            group choice by party;
        return forMarks.Concat(forParties).Select(choices => choices.ToList());
    }

    /// <summary>Sends the choices that leave a destination, but not its maximal end component, to a new state in which runs fail.</summary>
    private void LoseWhereLeaving(SparseMdp ending)
    {
        var lost = ending.StateCount;
        ending.GrowStates(lost + 1);
        ending.Status[lost] = StateStatus.Failure;
        var isInternal = EndComponent.AllOf(graph, context.Budget)?.SelectMany(component => component.Choices).ToHashSet() ?? [];
        foreach (var state in destinations.All.SelectMany(destination => destination.Component.States))
        {
            for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
            {
                if (destinations.RegretOf(choice) is null && isInternal.Contains(choice))
                {
                    ending.Target.AsSpan(ending.BranchStart[choice]..ending.BranchStart[choice + 1]).Fill(lost);
                }
            }
        }
    }

    /// <summary>
    /// The least expected cost until the run ends, where a choice costs its regret. That has two parts: the gain that it gives away for good,
    /// and, in a destination, the bias that it gives away, which counts by how often it is taken. Every run also pays the optimum itself.
    /// </summary>
    private Surrogate ForAverage(double worstPassingValue)
    {
        var best = ValueOf(0);
        var greatestReward = graph.Reward.Take(graph.ChoiceCount).DefaultIfEmpty().Max();
        var costs = new double[graph.ChoiceCount];
        var chances = new double[graph.ChoiceCount];
        for (var state = 0; state < graph.StateCount; state++)
        {
            var stays = destinations.Of(state) is { } destination && !goal.IsBetter(ValueOf(state), goal.Optimistic(destination.Value));
            for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
            {
                chances[choice] = stays ? EndsWhenAveraging : 0;
                costs[choice] = RegretOfGain(state, choice) + (chances[choice] * (best + (destinations.RegretOf(choice) ?? greatestReward)));
            }
        }

        var ending = SurrogateGraphs.Ending(graph, end, (choice, _) => chances[choice]);
        ending.Reward = costs;
        var cost = new Goal(Direction.Min, new RewardUntilTarget(space.Objective.Reward!));
        var values = Array.ConvertAll(graph.Status[..graph.StateCount], own => own == StateStatus.Open ? Interval.Point(best) : cost.ValueOf(own));
        var solution = new Solution(space.With(ending, space.Objective.For(cost)), values, optimum.IsClosed);
        return new Surrogate(solution, best + Math.Abs(best - worstPassingValue)) { IsQualitative = true };
    }

    private double ValueOf(int state) => goal.Pessimistic(optimum.ValueOf(state));

    private double RegretOfGain(int state, int choice)
    {
        var expected = 0.0;
        for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
        {
            expected += graph.Probability[branch] * ValueOf(graph.Target[branch]);
        }

        var regret = goal.Maximise ? ValueOf(state) - expected : expected - ValueOf(state);
        return regret > options.StatePrecision * ValueOf(state) ? regret : 0;
    }
}
