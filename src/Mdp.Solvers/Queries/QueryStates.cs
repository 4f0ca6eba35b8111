using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>The states that filters and nested queries range over. They are explored when first needed, and do not depend on the question.</summary>
internal sealed class QueryStates(IModel model, IEnumerable<int[]> initial, Budget budget)
{
    /// <summary>The initial states, as far as the limits allow.</summary>
    public ReachableStates Initial => field ??= new ReachableStates(model, initial, budget, mostStates: 0);

    public ReachableStates Reachable => field ??= new ReachableStates(model, initial, budget);
}
