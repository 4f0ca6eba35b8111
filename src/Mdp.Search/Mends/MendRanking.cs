using Mdp.Core;

namespace Mdp.Search;

/// <summary>What an engineer would hold against a mend that loses nothing. Each outweighs all those before it together.</summary>
[Flags]
internal enum Drawbacks
{
    None = 0,

    /// <summary>It rules the fault out although the bound allows some risk, and so has likely taken away what the risk was run for.</summary>
    TakesNoRisk = 1,

    /// <summary>A Boolean, an enum or another small variable never has some value any more.</summary>
    LosesCase = 2,

    /// <summary>It keeps a variable that the property reads.</summary>
    KeepsPartOfProperty = 4,

    /// <summary>A condition reads what its module never does, and so may not know in the real system.</summary>
    ReadsOtherModule = 8,

    /// <summary>A choice of the environment is left with nothing to do but count itself.</summary>
    DisarmsEnvironment = 16,

    /// <summary>A typed action is never taken with some of its parameters any more.</summary>
    LosesAction = 32,

    /// <summary>A condition reads the environment's count of itself, as when it waits for the last crash that the model allows.</summary>
    ReadsEnvironmentCounter = 64,

    /// <summary>Runs can end up where they used not to, or a variable never changes any more.</summary>
    HindersProgress = 128,
}

/// <summary>Puts mends in the order in which an engineer would accept them, and picks those that are shown.</summary>
internal static class MendRanking
{
    private const int MostShown = 5;

    /// <summary>A constant comes before a step, since the user has offered it.</summary>
    public static IOrderedEnumerable<CertifiedMend> Ordered(IEnumerable<CertifiedMend> mends) => mends
        .OrderBy(mend => mend.Loses.Count)
        .ThenBy(mend => mend.Drawbacks)
        .ThenBy(mend => mend.Steps.Count)
        .ThenBy(mend => mend.Size)
        .ThenBy(mend => mend.Steps.Sum(step => step.When.Conjuncts.Count))
        .ThenBy(mend => mend.Steps.Count(step => step.Kept is not null))
        .ThenBy(mend => mend.Steps.Any(WaitsForLastValue))
        .ThenBy(mend => mend.Steps.Any(ComparesUnlikeVariables))
        .ThenBy(mend => mend.Steps.Sum(step => step.When.Share))
        .ThenByDescending(mend => mend.Choices);

    /// <summary>The best mend for each set of places, unless it only adds to a better one.</summary>
    public static List<CertifiedMend> Shown(List<CertifiedMend> all)
    {
        var leastDoubt = all.Select(DoubtOf).DefaultIfEmpty().Min();
        var distinct = new List<CertifiedMend>();
        foreach (var mend in Ordered(all.Where(mend => DoubtOf(mend) == leastDoubt || mend.IsAtLastStep)))
        {
            distinct.AddRange(distinct.Exists(better => better.Places.IsSubsetOf(mend.Places)) ? [] : [mend]);
        }

        // Many commands can be bent round a bug. The step that does the harm is where people look first, so they do not crowd it out.
        var atLastStep = distinct.FindIndex(mend => mend.IsAtLastStep);
        return [.. distinct.Where((_, place) => place < MostShown - 1 || place >= atLastStep).Take(MostShown)];
    }

    /// <summary>A mend that is more doubtful than another is not worth showing beside it.</summary>
    private static int DoubtOf(CertifiedMend mend) => mend switch
    {
        { LosesNothing: false } => 3,
        { Drawbacks: >= Drawbacks.LosesAction } => 2,
        _ when mend.Steps.Any(step => step.When.Conjuncts.Count == 0 && step.Drawbacks.HasFlag(Drawbacks.KeepsPartOfProperty)) => 1,
        _ => 0,
    };

    /// <summary>Two variables with different ranges seldom mean the same, so comparing them is likely to work by coincidence.</summary>
    private static bool ComparesUnlikeVariables(StepChange change) => change.When.Conjuncts.Any(conjunct =>
        conjunct.Test.Feature.Operands is { Left: var left, Right: var right } && (left.Min != right.Min || left.Max != right.Max));

    /// <summary>Whether a threshold lets only the greatest of several values pass, and so may work only because the model ends there.</summary>
    private static bool WaitsForLastValue(StepChange change) => change.When.Conjuncts.Any(conjunct =>
        conjunct is { Of.IsOrdered: true, Test.Relation: Relation.AtMost or Relation.NotEqual }
        && change.Site.Steps.Select(step => conjunct.Of.Read(0, step.Before, step.Kind)).Distinct().Order().ToList() is [_, .., _, _] values
        && values.TrueForAll(value => conjunct.Test.HoldsAt(value) != (value == values[^1])));
}
