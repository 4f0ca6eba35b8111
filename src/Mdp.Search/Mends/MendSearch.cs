using Mdp.Core;

namespace Mdp.Search;

/// <summary>Looks for small changes to a model after which its broken bound holds.</summary>
public static class MendSearch
{
    /// <summary>Finds up to five mends, with counted work. Each is certified on the mended model.</summary>
    /// <param name="problem">The broken bound. If it is not shown to be broken, there is no mend.</param>
    /// <param name="options">Gives the precision of the certificates.</param>
    /// <param name="context">A stop gives those that are certified so far.</param>
    public static MendResult Find(MendProblem problem, SearchOptions? options = null, StageContext? context = null)
    {
        ArgumentNullException.ThrowIfNull(problem);
        context ??= new();
        var precision = (options ?? new()).Precision;

        // Each stage explores past a frontier for its own ends, so they share only a space that cannot grow.
        var shared = problem.Optimum?.Space is { } space && (space.IsComplete || space.Limit != StopReason.Done)
            ? new RestrictionSolver(space, context)
            : null;
        var preventions = problem.Optimum is { } optimum ? PreventionFinder.Find(optimum, problem.IsEnvironment, precision, context, shared) : null;
        if (context.Budget.IsSpent || BrokenModel.Of(problem, precision, context, shared) is not { } broken)
        {
            return new MendResult { Preventions = preventions };
        }

        var found = CertifiedMends(broken, preventions?.Preventions ?? []);
        if (!found.Exists(mend => mend is { LosesNothing: true, Drawbacks: < Drawbacks.KeepsPartOfProperty }))
        {
            found.AddRange(new ConstantSearch(broken).Together(varied => CertifiedMends(varied, [])));
        }

        var shown = MendRanking.Shown(found);
        context.Log($"The search has {Numbers.Count(shown.Count, "mend")}, for {Numbers.Count(broken.Budget.Spent)} units of work");
        return new MendResult
        {
            Mends = shown.ConvertAll(mend => mend.Published()),
            Preventions = preventions,
            IsFinished = !context.Budget.WasSpent && (shown is [{ LosesNothing: true }, ..] || !broken.Budget.WasShort),
        };
    }

    private static List<CertifiedMend> CertifiedMends(BrokenModel broken, IReadOnlyList<Prevention> preventions) =>
        [.. new ConstantSearch(broken).Alone(), .. new StepSearch(broken).Run(preventions)];
}
