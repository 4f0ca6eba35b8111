using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// The states from which the fault can be avoided for sure by forbidding choices (Ramadge and Wonham, 1987). A state that is not explored counts
/// as safe.
/// </summary>
internal sealed class SafeRegion
{
    private readonly bool[] isUnsafe;
    private readonly bool[] isRisky;

    /// <param name="space">The states.</param>
    /// <param name="isEnvironment">Whether a kind of choice cannot be forbidden.</param>
    /// <param name="avoidsDeadlocks">Whether a state is unsafe if all its choices must be forbidden.</param>
    public SafeRegion(StateSpace space, Func<ChoiceKind, bool> isEnvironment, bool avoidsDeadlocks)
    {
        var graph = space.Graph;
        var predecessors = Predecessors.In(graph);
        bool[] isForced = [.. space.Kinds.Select(isEnvironment)];
        int[] choicesLeft = [.. Enumerable.Range(0, graph.StateCount).Select(graph.ChoicesOf)];
        isUnsafe = [.. Enumerable.Range(0, graph.StateCount).Select(state => Behaviour.IsFault(space, state))];
        isRisky = new bool[graph.ChoiceCount];
        var waiting = new Stack<int>(Enumerable.Range(0, graph.StateCount).Where(state => isUnsafe[state]));
        while (waiting.TryPop(out var state))
        {
            foreach (var choice in predecessors.Of(state))
            {
                var owner = predecessors.OwnerOf(choice);
                choicesLeft[owner] -= isRisky[choice] ? 0 : 1;
                isRisky[choice] = true;
                if (!isUnsafe[owner] && (isForced[space.KindOf(choice)] || (avoidsDeadlocks && choicesLeft[owner] == 0)))
                {
                    isUnsafe[owner] = true;
                    waiting.Push(owner);
                }
            }
        }
    }

    public bool HasInitialState => !isUnsafe[0];

    /// <summary>Whether a choice may lead out of the region.</summary>
    public bool Leaves(int state, int choice) => !isUnsafe[state] && isRisky[choice];
}
