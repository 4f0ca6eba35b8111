namespace Mdp.Core;

/// <summary>A strategy on a state space. It plays uniformly among a state's good choices, or among all where none is good.</summary>
internal interface IPolicy
{
    /// <summary>Says of each choice of an open state whether it is good.</summary>
    void Mark(int state, Span<bool> good);
}

/// <summary>The rule that turns good and bad into play.</summary>
internal static class Play
{
    /// <summary>Marks the choices that the policy plays in a state, and returns how many they are.</summary>
    public static int Choices(IPolicy policy, int state, Span<bool> played)
    {
        if (played.Length > 1)
        {
            policy.Mark(state, played);
            if (played.Count(true) is > 0 and var count)
            {
                return count;
            }
        }

        played.Fill(true);
        return played.Length;
    }
}
