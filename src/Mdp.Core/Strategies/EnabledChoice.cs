namespace Mdp.Core;

/// <summary>One choice of a state.</summary>
/// <param name="Index">Its place among the state's choices, from 0.</param>
/// <param name="Kind">Its label and commands.</param>
public readonly record struct EnabledChoice(int Index, ChoiceKind Kind)
{
    /// <summary>The action label, or <see langword="null"/> for an unlabelled choice.</summary>
    public string? Label => Kind.Label;
}
