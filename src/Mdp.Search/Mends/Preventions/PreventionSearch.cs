using Mdp.Core;

namespace Mdp.Search;

/// <summary>Runs the first stage of <see cref="MendSearch"/> alone, which looks for single guards.</summary>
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

        return PreventionFinder.Find(optimum, isEnvironment: null, (options ?? new()).Precision, context ?? new());
    }
}
