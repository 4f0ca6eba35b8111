namespace Mdp.Core;

/// <summary>A caller's strategy on a state space. Its answer about each state is kept.</summary>
/// <param name="space">The space.</param>
/// <param name="mark">Given a state's number, marks its good choices.</param>
internal sealed class SuppliedPolicy(StateSpace space, Action<int, bool[]> mark) : IPolicy
{
    private readonly Dictionary<int, bool[]> answers = [];

    /// <summary>The states that the strategy was asked about, and said nothing of.</summary>
    public int SilentStates { get; private set; }

    public bool IsGood(int state, int choice)
    {
        if (!answers.TryGetValue(state, out var answer))
        {
            answers[state] = answer = new bool[space.Graph.ChoicesOf(state)];
            mark(state, answer);
            SilentStates += answer.Contains(true) ? 0 : 1;
        }

        return answer[choice - space.Graph.First[state]];
    }
}
