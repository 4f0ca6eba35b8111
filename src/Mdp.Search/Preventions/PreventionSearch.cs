using Mdp.Core;

namespace Mdp.Search;

/// <summary>Looks for small changes to a model after which its broken bound holds.</summary>
public static class PreventionSearch
{
    /// <summary>Finds up to five preventions, with a fixed amount of work. Each is certified on the model that obeys it.</summary>
    /// <param name="optimum">The optimum of an objective with a bound, solved for its stored states.</param>
    /// <param name="options">Gives the precision of the certificates.</param>
    /// <param name="context">A stop gives those that are certified so far.</param>
    /// <exception cref="ArgumentException">The solution does not show a bound to be broken.</exception>
    public static PreventionResult Find(Solution optimum, SearchOptions? options = null, StageContext? context = null)
    {
        ArgumentNullException.ThrowIfNull(optimum);
        optimum.Space.RequireStates();
        if (optimum.Holds != false || optimum.Space.Objective.IsWitness)
        {
            throw new ArgumentException("Only a broken bound on all strategies has preventions.", nameof(optimum));
        }

        // Where the states leave out the memory of the objective, there are no values by which to tell the choices apart.
        // Nor do values tell them apart where the fault lies in staying somewhere for ever.
        return optimum.Space is { OmittedMemory: null, Goal.IsLongRun: false } && context?.Budget.IsSpent != true
            ? new PreventionFinder(optimum, (options ?? new()).Precision, context ?? new()).Run()
            : new PreventionResult { Safest = optimum.Space.Goal.Range };
    }
}
