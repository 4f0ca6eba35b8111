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
        var nothing = Objective.Eventually(_ => false);
        nothing.IsCompiled = true;
        var exploration = new Exploration(model, nothing, budget, roots: initial);
        new BreadthFirstExplorer(exploration, budget).Run(mostStates);
        Space = exploration.Freeze();
    }

    public StateSpace Space { get; }

    public bool IsComplete => Space.IsComplete && Space.Limit == StopReason.Done;

    public IEnumerable<int[]> All => Enumerable.Range(0, Space.Count).Select(Space.ValuesOf);

    /// <summary>
    /// A shortest run from an initial state. States are numbered breadth first, so the first that leads to one is nearest to the start.
    /// </summary>
    public List<Arrival> RunTo(int[] goal)
    {
        var (graph, run) = (Space.Graph, new List<Arrival>());
        var end = Space.Find(goal)!.Value;
        var (from, by) = (LargePages.Filled(end + 1, -1), new int[end + 1]);
        for (var state = 0; state < end; state++)
        {
            for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
            {
                foreach (var target in graph.TargetsOf(choice))
                {
                    if (target <= end && from[target] < 0)
                    {
                        (from[target], by[target]) = (state, choice);
                    }
                }
            }
        }

        for (; end >= Space.Roots; end = from[end])
        {
            var chance = Enumerable.Range(graph.BranchStart[by[end]], graph.TargetsOf(by[end]).Length)
                .Where(branch => graph.Target[branch] == end).Sum(branch => graph.Probability[branch]);
            var kind = Space.Model is ISourceModel { IsChain: true } ? null : Space.Kinds[Space.KindOf(by[end])];
            run.Add(new Arrival(Space.ValuesOf(end), kind, Math.Min(chance, 1)));
        }

        run.Add(new Arrival(Space.ValuesOf(end)));
        run.Reverse();
        return run;
    }

    /// <summary>The same states under an objective, without asking the model again. Null if it needs states or choices of its own.</summary>
    public StateSpace? Under(Objective objective)
    {
        var (all, payoff) = (Space.Graph, objective.Goal.Payoff);
        var needsChoices = objective.StaysInDeadlock && Enumerable.Range(0, all.StateCount).Any(state => all.ChoicesOf(state) == 0);
        if (!IsComplete || objective.Memories.Count > 0 || payoff.EndsPerStep > 0 || needsChoices || (objective.Goal.IsReward && Space.IsMixed))
        {
            return null;
        }

        var (graph, values, reward) = (new SparseMdp(objective.Goal.IsReward), new int[Space.Layout.Variables.Count], payoff.Reward);
        graph.GrowStates(all.StateCount);
        Arrays.Reserve(ref graph.Target, all.BranchCount);
        Arrays.Reserve(ref graph.Probability, all.BranchCount);
        for (var state = 0; state < all.StateCount; state++)
        {
            Space.Layout.Unpack(Space.KeyOf(state), values);
            if (objective.Target(values) is var isTarget && (isTarget || objective.Allowed?.Invoke(values) == false))
            {
                graph.Status[state] = isTarget ? payoff.AtTarget : payoff.AtMiss;
                continue;
            }

            graph.Open(state);
            for (var choice = all.First[state]; choice < all.End[state]; choice++)
            {
                for (var branch = all.BranchStart[choice]; branch < all.BranchStart[choice + 1]; branch++)
                {
                    graph.AddBranch(all.Target[branch], all.Probability[branch]);
                }

                var earned = reward?.Invoke(values, Space.ModelKinds[Space.KindOf(choice)]) ?? 0;
                graph.EndChoice(state, Rewards.IsValid(earned)
                    ? earned
                    : throw new InputException($"{Rewards.Complaint(earned)}, in the state {Variable.Describe(Space.Layout.Variables, values)}"));
            }
        }

        // Its choices have other numbers, so it gives values and no strategy.
        return Space.With(graph, objective);
    }
}
