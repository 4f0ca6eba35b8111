using Mdp.Learning;

namespace Mdp.Explain;

/// <summary>
/// A choice that matches a rule to take comes before all others, and one that matches a rule to put off comes after all others.
/// No state has choices under rules of both kinds.
/// </summary>
/// <param name="Takes">Which of the two it is.</param>
/// <param name="Literals">What the choice and the state must meet.</param>
internal sealed record Rule(bool Takes, IReadOnlyList<Literal> Literals)
{
    public IEnumerable<Literal> OfChoice => Literals.Where(IsOfChoice);

    public IEnumerable<Literal> Conditions => Literals.Where(literal => !IsOfChoice(literal));

    /// <summary>How hard it is to read. "Everything but" is a detour.</summary>
    public int Effort => 2 + Literals.Count + (OfChoice.Any(literal => literal.Holds) ? 0 : 2) + OfChoice.Count(literal => !literal.Holds);

    private static bool IsOfChoice(Literal literal) => literal.Test is not (VariableTest or ExpressionTest);
}
