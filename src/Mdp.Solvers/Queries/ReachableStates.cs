using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>All the states that runs of a model reach, whatever the objective.</summary>
internal sealed class ReachableStates
{
    /// <param name="model">The model.</param>
    /// <param name="initial">Its initial states.</param>
    /// <param name="budget">Limits the size.</param>
    /// <param name="mostStates">Exploring stops after about this many.</param>
    public ReachableStates(IModel model, IEnumerable<int[]> initial, Budget budget, int mostStates = int.MaxValue)
    {
        var exploration = new Exploration(model, Anywhere, budget, roots: initial);
        new BreadthFirstExplorer(exploration, budget).Run(mostStates);
        Space = exploration.Freeze();
    }

    /// <summary>An objective with no target, under which runs go wherever the model lets them.</summary>
    public static Objective Anywhere
    {
        get
        {
            var objective = Objective.Eventually(_ => false);
            objective.IsCompiled = true;
            return objective;
        }
    }

    public StateSpace Space { get; }

    public bool IsComplete => Space.IsComplete && Space.Limit == StopReason.Done;

    public IEnumerable<int[]> All => Enumerable.Range(0, Space.Count).Select(Space.ValuesOf);

    /// <summary>A shortest run from an initial state.</summary>
    public List<Arrival> RunTo(int[] goal)
    {
        var state = Space.Find(goal)!.Value;
        var steps = RunToState.Find(Space, state, explore: _ => false)!.Steps;
        return [new Arrival(Space.ValuesOf(steps is [var first, ..] ? first.From : state)), .. steps.Select(step => ArrivalAt(step.To, step.Choice))];
    }

    /// <summary>
    /// The same states under an objective, without asking the model again. Null if it needs states or choices of its own,
    /// or has a reward that a solver does not take as it is. Its choices have other numbers, so it gives values and no strategy.
    /// </summary>
    public StateSpace? Under(Objective objective)
    {
        if (!CanServe(objective))
        {
            return null;
        }

        var payoff = objective.Goal.Payoff;
        var reward = payoff.Reward;
        var values = new int[Space.Layout.Variables.Count];
        var graph = new SparseMdp(objective.Goal.IsReward);
        graph.GrowStates(Space.Graph.StateCount);
        Arrays.Reserve(ref graph.Target, Space.Graph.BranchCount);
        Arrays.Reserve(ref graph.Probability, Space.Graph.BranchCount);
        for (var state = 0; state < Space.Graph.StateCount; state++)
        {
            Space.Layout.Unpack(Space.KeyOf(state), values);
            if (objective.Target(values))
            {
                graph.Status[state] = payoff.AtTarget;
            }
            else if (objective.Allowed?.Invoke(values) == false)
            {
                graph.Status[state] = payoff.AtMiss;
            }
            else if (!TryCopyChoices(state, values, reward, graph))
            {
                return null;
            }
        }

        return Space.With(graph, objective);
    }

    private bool CanServe(Objective objective)
    {
        var all = Space.Graph;
        var needsStates = objective.Memories.Count > 0 || objective.Goal.Payoff.EndsPerStep > 0;
        var needsChoices = objective.StaysInDeadlock && Enumerable.Range(0, all.StateCount).Any(state => all.ChoicesOf(state) == 0);

        // A chain's mixed choice no longer says which commands earn what.
        var lacksRewards = objective.Goal.IsReward && Space.IsMixed;
        return IsComplete && !needsStates && !needsChoices && !lacksRewards;
    }

    private bool TryCopyChoices(int state, ReadOnlySpan<int> values, ChoiceReward? reward, SparseMdp into)
    {
        var all = Space.Graph;
        into.Open(state);
        for (var choice = all.First[state]; choice < all.End[state]; choice++)
        {
            var earned = reward?.Invoke(values, Space.ModelKinds[Space.KindOf(choice)]) ?? 0;
            if (!Rewards.IsValid(earned))
            {
                return false;
            }

            for (var branch = all.BranchStart[choice]; branch < all.BranchStart[choice + 1]; branch++)
            {
                into.AddBranch(all.Target[branch], all.Probability[branch]);
            }

            into.EndChoice(state, earned);
        }

        return true;
    }

    private Arrival ArrivalAt(int state, int choice)
    {
        var graph = Space.Graph;
        var probability = Enumerable.Range(graph.BranchStart[choice], graph.TargetsOf(choice).Length)
            .Where(branch => graph.Target[branch] == state)
            .Sum(branch => graph.Probability[branch]);
        var kind = Space.Model is ISourceModel { IsChain: true } ? null : Space.Kinds[Space.KindOf(choice)];
        return new Arrival(Space.ValuesOf(state), kind, Math.Min(probability, 1));
    }
}
