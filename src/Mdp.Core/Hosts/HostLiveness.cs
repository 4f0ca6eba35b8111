using System.Runtime.CompilerServices;

namespace Mdp.Core;

/// <summary>What runs do in the long run, as lambdas over a host's own type of state.</summary>
public static class HostLiveness
{
    /// <summary>The path formula that a condition holds again and again: <c>G F</c>.</summary>
    public static PathFormula AlwaysEventually<TState>(this HostModel<TState> model, Func<TState, bool> condition,
        [CallerArgumentExpression(nameof(condition))] string text = "condition") => model.Now(condition, text).AlwaysEventually();

    /// <summary>The path formula that a condition holds for good, from some state on: <c>F G</c>.</summary>
    public static PathFormula EventuallyAlways<TState>(this HostModel<TState> model, Func<TState, bool> condition,
        [CallerArgumentExpression(nameof(condition))] string text = "condition") => model.Now(condition, text).EventuallyAlways();

    /// <summary>The path formula that whenever one condition holds, another does then or later.</summary>
    public static PathFormula LeadsTo<TState>(this HostModel<TState> model, Func<TState, bool> request, Func<TState, bool> response,
        [CallerArgumentExpression(nameof(request))] string requestText = "request",
        [CallerArgumentExpression(nameof(response))] string text = "response") => model.Now(request, requestText).LeadsTo(model.Now(response, text));

    /// <summary>The probability of a path formula. Go on with its direction or its bound, as in <c>.AtLeast(1)</c>.</summary>
    /// <exception cref="UnsupportedInputException">The formula's automata are too large.</exception>
    public static Quantity ProbabilityOf<TState>(this HostModel<TState> model, PathFormula formula)
    {
        var objective = Quantity.ProbabilityOf(formula).Undirected;
        return new(objective.OwnedBy(objective.Owner ?? model));
    }

    /// <summary>The expected share of its steps that a run spends where a condition holds, in the long run.</summary>
    public static Quantity LongRunShareOf<TState>(this HostModel<TState> model, Func<TState, bool> condition,
        [CallerArgumentExpression(nameof(condition))] string text = "condition") => new(Objective.ShareOf(model.Now(condition, text)));
}
