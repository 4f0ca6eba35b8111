namespace Mdp.Core;

/// <summary>A strategy on one state space. Each thread needs its own.</summary>
internal interface IPolicy
{
    /// <summary>Whether a choice of an open state is good.</summary>
    bool IsGood(int state, int choice);
}
