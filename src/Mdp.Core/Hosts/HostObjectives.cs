using System.Runtime.CompilerServices;

namespace Mdp.Core;

/// <summary>Rewards, path formulas and filters as lambdas over a host's own type of state.</summary>
public static class HostObjectives
{
    /// <summary>A reward for states, and for choices by their label; see <see cref="Core.Reward.Of"/>.</summary>
    public static Reward Reward<TState>(this HostModel<TState> model, Func<TState, double>? ofState = null,
        Func<TState, string, double>? ofChoice = null, string name = "reward", double least = double.NegativeInfinity)
    {
        ArgumentNullException.ThrowIfNull(model);
        return model.RewardOf(ofState, ofChoice, (_, kind) => ((IModel)model).Describe(kind).Label ?? "", name, least);
    }

    /// <summary>The path formula that a condition holds in the first state.</summary>
    public static PathFormula Now<TState>(this HostModel<TState> model, Func<TState, bool> condition,
        [CallerArgumentExpression(nameof(condition))] string text = "condition") => PathFormula.Of(Over(model, condition, text));

    /// <summary>
    /// Asks an objective in each reachable state that satisfies a condition; see <see cref="Objective.Over(FilterKind, StatePredicate, string)"/>.
    /// </summary>
    public static Objective Filter<TState>(this HostModel<TState> model, FilterKind kind, Objective objective, Func<TState, bool> states,
        [CallerArgumentExpression(nameof(states))] string text = "states") => objective.Over(kind, Over(model, states, text));

    /// <summary>Asks an objective with these as the initial states; see <see cref="Objective.StartingIn"/>.</summary>
    public static Objective StartingIn<TState>(this HostModel<TState> model, IEnumerable<TState> states, Objective objective) =>
        objective.StartingIn(states.Select(model.Encode)).OwnedBy(objective.Owner ?? model);

    private static StateFormula Over<TState>(HostModel<TState> model, Func<TState, bool> condition, string text) =>
        StateFormula.Of(model.PredicateOf(condition, text), text, model);
}
