using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>
/// The maximal end components inside which all states have one value. For a reward, they are those that earn nothing,
/// unless staying is worth an infinite maximum anyway.
/// </summary>
internal sealed class GoalEndComponents
{
    private readonly EndComponents components = new();
    private readonly int states;

    private GoalEndComponents(SparseMdp graph)
    {
        states = graph.StateCount;
        IsInternal = new bool[graph.ChoiceCount];
    }

    public int Count => components.Count;

    /// <summary>For each choice, whether it stays inside its state's end component.</summary>
    public bool[] IsInternal { get; }

    /// <summary>Null if the budget ran out.</summary>
    public static GoalEndComponents? Find(SparseMdp graph, Goal goal, Budget budget)
    {
        if (budget.IsSpent)
        {
            return null;
        }

        var found = new GoalEndComponents(graph);
        var mayEarn = goal.StayingIsBest && !goal.IsTotal;
        for (var choice = 0; choice < graph.ChoiceCount; choice++)
        {
            found.IsInternal[choice] = mayEarn || graph.RewardOf(choice) == 0;
        }

        return found.components.Find(graph, Predecessors.In(graph), found.IsInternal, budget) ? found : null;
    }

    /// <summary>The end component of a state; null if it is in none, or was stored later.</summary>
    public int? Of(int state) => state < states && components[state] >= 0 ? components[state] : null;
}
