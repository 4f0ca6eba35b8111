namespace Mdp.Core;

/// <summary>
/// An action and a distribution over successors. <see cref="Choice"/> makes them. It is covariant, so the choice of a derived action is a choice
/// of the base.
/// </summary>
public interface IChoice<out TState, out TAction>
{
    /// <summary>The action.</summary>
    TAction Action { get; }

    /// <summary>The number of branches.</summary>
    int BranchCount { get; }

    /// <summary>The probability of a branch, from 0.</summary>
    double ProbabilityAt(int branch);

    /// <summary>The state that a branch leads to.</summary>
    TState SuccessorAt(int branch);
}
