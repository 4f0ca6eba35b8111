using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>A caller's strategy on a state space. It is asked once about each state, and only from the analysis's own thread.</summary>
internal sealed class SuppliedStrategy(StateSpace space, Action<int[], ChoiceKind[], bool[]> mark) : IPolicy
{
    private readonly Dictionary<int, bool[]> answers = [];

    /// <summary>The states with a decision that the strategy reached and said nothing about.</summary>
    public int SilentStates { get; private set; }

    public void Mark(int state, Span<bool> good)
    {
        if (!answers.TryGetValue(state, out var answer))
        {
            var kinds = Enumerable.Range(space.Graph.First[state], good.Length).Select(choice => space.Kinds[space.KindOf(choice)]);
            answers[state] = answer = new bool[good.Length];
            mark(space.ValuesOf(state), [.. kinds], answer);
            SilentStates += answer.Contains(true) ? 0 : 1;
        }

        answer.CopyTo(good);
    }
}
