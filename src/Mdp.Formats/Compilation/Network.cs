using Mdp.Core;

namespace Mdp.Formats;

/// <summary>Guarded commands and how they synchronise: what both the PRISM language and JANI come down to.</summary>
/// <param name="Variables">The state's variables.</param>
/// <param name="Initial">The states that it starts in.</param>
/// <param name="Synchronisations">Every way to make a choice.</param>
internal sealed record Network(IReadOnlyList<Variable> Variables, InitialStates Initial, IReadOnlyList<Synchronisation> Synchronisations)
{
    /// <summary>Gives a transient variable the value that it has in a state; null for any other leaf.</summary>
    public Func<Expression, Expression?> InState { get; init; } = _ => null;

    /// <summary>Gives a transient variable the value that it has in a step, before anything is assigned to it; null for any other leaf.</summary>
    public Func<Expression, Expression?> InStep { get; init; } = _ => null;

    /// <summary>The condition that no synchronisation is enabled.</summary>
    public Expression IsDeadlock() => Typing.Make(Operator.Not, null, Typing.AnyOf(Synchronisations.Select(IsEnabled)));

    private static Expression IsEnabled(Synchronisation sync) =>
        Typing.AllOf(sync.Participants.Select(rules => Typing.AnyOf(rules.Select(rule => rule.Guard))));
}

/// <summary>A choice takes one enabled rule from each participant.</summary>
internal sealed record Synchronisation(string? Label, IReadOnlyList<IReadOnlyList<Rule>> Participants);

/// <summary>A bound command.</summary>
internal sealed record Rule(ModuleCommand Command, SourcePlace Place, Expression Guard, IReadOnlyList<Outcome> Outcomes)
{
    /// <summary>In a Markov chain, its weight against the other enabled rules; null for 1.</summary>
    public Expression? Rate { get; init; }

    /// <summary>Those of all its outcomes.</summary>
    public IEnumerable<Assignment> Assignments => Outcomes.SelectMany(outcome => outcome.Assignments);
}

/// <summary>One branch of a command.</summary>
internal sealed record Outcome(Expression Weight, IReadOnlyList<Assignment> Assignments);

/// <summary>An assignment to a variable or a transient. Those of one order happen at once, lower orders first.</summary>
internal sealed record Assignment(Expression Target, Expression Value, SourcePlace Place, int Order = 0)
{
    /// <summary>For an element of an array, the condition under which the index picks it; null for always.</summary>
    public Expression? When { get; init; }
}
