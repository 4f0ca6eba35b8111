using Mdp.Core;

namespace Mdp.Explain;

/// <summary>Settings of an <see cref="Explainer"/> in the types of a model in C#.</summary>
public static class TypedSettings
{
    /// <summary>Says which actions the system does not control, as <see cref="Explainer.WithEnvironment"/> does by their names.</summary>
    /// <exception cref="ArgumentException">The explainer is of another model.</exception>
    public static Explainer WithEnvironment<TState, TAction>(
        this Explainer explainer, RecordModel<TState, TAction> model, Func<TAction, bool> isEnvironment)
        where TState : notnull
        where TAction : notnull
    {
        ArgumentNullException.ThrowIfNull(isEnvironment);
        return explainer.WithRoles(model, roles => roles.WithEnvironment(kind => isEnvironment(model.ActionOf(kind))));
    }

    /// <summary>Names the party that takes each action, such as a node or a thread. Fairness is to them, and each has a lane.</summary>
    /// <exception cref="ArgumentException">The explainer is of another model.</exception>
    public static Explainer WithParties<TState, TAction>(this Explainer explainer, RecordModel<TState, TAction> model, Func<TAction, string> partyOf)
        where TState : notnull
        where TAction : notnull
    {
        ArgumentNullException.ThrowIfNull(partyOf);
        return explainer.WithRoles(model, roles => roles with { Party = kind => partyOf(model.ActionOf(kind)) });
    }
}
