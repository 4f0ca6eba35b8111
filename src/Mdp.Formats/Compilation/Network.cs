using Mdp.Core;

namespace Mdp.Formats;

/// <summary>Guarded commands and how they synchronise: what both the PRISM language and JANI come down to.</summary>
/// <param name="Variables">The state's variables.</param>
/// <param name="Initial">Their initial values.</param>
/// <param name="Synchronisations">Every way to make a choice.</param>
internal sealed record Network(IReadOnlyList<Variable> Variables, int[] Initial, IReadOnlyList<Synchronisation> Synchronisations)
{
    /// <summary>Gives a transient variable the value that it has in a state; null for any other leaf.</summary>
    public Func<Expression, Expression?> InState { get; init; } = _ => null;

    public Expression IsInitial => Typing.Join(Operator.And, Expression.Of(true), Variables.Select((variable, i) =>
        Typing.Make(Operator.Equal, null, Expression.Read(variable, i),
            variable.IsBoolean ? Expression.Of(Initial[i] != 0) : Expression.Of(Initial[i]))));

    public Expression IsDeadlock => Typing.Make(Operator.Not, null, Typing.Join(Operator.Or, Expression.Of(false), Synchronisations.Select(sync =>
        Typing.Join(Operator.And, Expression.Of(true),
            sync.Participants.Select(rules => Typing.Join(Operator.Or, Expression.Of(false), rules.Select(rule => rule.Guard)))))));
}

/// <summary>A choice takes one enabled rule from each participant.</summary>
internal sealed record Synchronisation(string? Label, IReadOnlyList<IReadOnlyList<Rule>> Participants);

/// <summary>A bound command.</summary>
internal sealed record Rule(ModuleCommand Command, SourcePlace Place, Expression Guard, IReadOnlyList<Outcome> Outcomes);

/// <summary>One branch of a command.</summary>
internal sealed record Outcome(Expression Weight, IReadOnlyList<Assignment> Assignments);

/// <summary>An assignment to a variable or a transient. Those of one order happen at once, lower orders first.</summary>
internal sealed record Assignment(Expression Target, Expression Value, SourcePlace Place, int Order = 0);
