namespace Mdp.Core;

/// <summary>Keeps an objective or a strategy with the model that it was made for.</summary>
internal static class Ownership
{
    /// <exception cref="InputException"><paramref name="model"/> is not the owner, and does not say that it can stand in for it.</exception>
    public static void Require(IModel? owner, IModel model, string what, bool readsChoices = false)
    {
        if (owner is not null && owner != model && !(model is IStandIn other && other.CanStandInFor(owner, readsChoices)))
        {
            throw new InputException($"{what} was made for another model; make it from the model that it is used on");
        }
    }
}

/// <summary>
/// A model whose states and choices can mean the same as another's, so that the other's objectives and strategies are right for it too.
/// </summary>
internal interface IStandIn
{
    /// <param name="owner">The other model.</param>
    /// <param name="readsChoices">Whether the numbers of the kinds of choice must mean the same too.</param>
    bool CanStandInFor(IModel owner, bool readsChoices);
}
