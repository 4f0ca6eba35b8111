namespace Mdp.Core;

/// <summary>Which runs count. A party is a module, a label or a command, or what a host names. The environment is never made to move.</summary>
public enum Fairness
{
    /// <summary>Every run counts.</summary>
    None,

    /// <summary>No party stays able to move for ever without moving.</summary>
    Weak,

    /// <summary>No party is able to move infinitely often, yet moves only finitely often.</summary>
    Strong,

    /// <summary>
    /// Each choice of a state that is visited infinitely often is taken infinitely often. This is PRISM's <c>-fair</c>,
    /// and as there, a state includes the memory of the formula.
    /// </summary>
    States,
}
