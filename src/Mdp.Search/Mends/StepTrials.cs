using Mdp.Core;

namespace Mdp.Search;

/// <summary>Tries sets of guards and keeps: replays the known runs, checks the mended model, and works out what it loses.</summary>
internal sealed class StepTrials(BrokenModel broken, KnownRuns runs)
{
    /// <summary>For each set that was checked, the run to the fault that it left, if it left one.</summary>
    private readonly Dictionary<string, Lazy<Trace?>> tried = [];

    public List<CertifiedMend> Found { get; } = [];

    /// <summary>Tries some changes together, unless a known run refutes them.</summary>
    /// <returns>A run to the fault that they leave, if one is known or found. It is looked for only when it is read.</returns>
    public Lazy<Trace?> Try(IReadOnlyList<StepChange> changes)
    {
        var key = string.Join('\n', changes.Select(change => change.Key).Order(StringComparer.Ordinal));
        if (tried.TryGetValue(key, out var known))
        {
            return known;
        }

        var edit = StepChange.EditOf(changes);
        return broken.IsRefutedByOneRun && runs.Surviving(edit) is { } run ? new(run) : tried[key] = Check(changes, edit.ApplyTo(broken.Model));
    }

    /// <summary>Whether some step of a space changes a part of the state.</summary>
    private static bool EverChanges(StatePart part, StateSpace space) => AnyStep(space, (state, _, next) =>
    {
        var after = space.Layout.Read(space.KeyOf(next), part.Variable);
        return part.Keep(space.Layout.Read(space.KeyOf(state), part.Variable), after) != after;
    });

    private static bool HasEffect(Site site, StateSpace space)
    {
        bool[] isOfSite = [.. space.Kinds.Select(kind => site.CopiesIn(kind).Length > 0)];
        return AnyStep(space, (state, choice, next) => next != state && (space.IsMixed || isOfSite[space.KindOf(choice)]));
    }

    private static bool AnyStep(StateSpace space, Func<int, int, int, bool> holds)
    {
        var graph = space.Graph;
        for (var state = 0; state < space.Count; state++)
        {
            for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
            {
                foreach (var next in graph.TargetsOf(choice))
                {
                    if (holds(state, choice, next))
                    {
                        return true;
                    }
                }
            }
        }

        return false;
    }

    private Lazy<Trace?> Check(IReadOnlyList<StepChange> changes, IModel mended)
    {
        var trial = broken.Checker.Check(broken.Problem, mended);
        if (trial.Holds == false)
        {
            var left = new Lazy<Trace?>(() => broken.Checker.RunToFault(broken.Problem, mended, trial));
            if (broken.IsRefutedByOneRun && left.Value is { } run)
            {
                runs.Add(run);
            }

            return left;
        }

        if (trial.Holds == true && broken.Losses.Of(broken.Problem, mended, trial) is { } loss && !changes.Any(change => Cheats(change, loss.Whole)))
        {
            var freezes = changes.Any(change => change.Kept is { } kept && change.Site.InCopies(kept).Any(part => IsFrozen(part, loss.Whole)));
            var drawbacks = changes.Aggregate(freezes ? Drawbacks.HindersProgress : Drawbacks.None, (all, change) => all | change.Drawbacks);
            drawbacks |= !broken.IsRefutedByOneRun && trial.Value == Interval.Point(broken.Problem.Objective.Goal.Worst) ? Drawbacks.TakesNoRisk : 0;
            Found.Add(new CertifiedMend(broken.Problem, [], changes, trial.Value, loss) { Drawbacks = drawbacks | loss.Drawbacks });
            broken.Budget.IsSettled |= Found[^1] is { LosesNothing: true, Drawbacks: < Drawbacks.HindersProgress };
            broken.Budget.HasFlawlessMend |= Found[^1] is { LosesNothing: true, Drawbacks: Drawbacks.None };
        }

        return new((Trace?)null);
    }

    /// <summary>Whether a change leaves a choice with no effect at all, or only blinds the property.</summary>
    private bool Cheats(StepChange change, StateSpace mended)
    {
        var site = change.Site;
        if (change.Kept is not null && !HasEffect(site.Site, mended))
        {
            return true;
        }

        // A variable that only the step into the fault changes is a flag for it, and any guard that mends must stop it from changing.
        var parts = change.Kept is { } kept ? [kept] : site.Steps.Where(step => !step.MeetsFault).SelectMany(site.PartsChangedBy).Distinct();
        return parts.SelectMany(site.InCopies).Any(part => broken.Property.Reads(part) && IsFrozen(part, mended));
    }

    private bool IsFrozen(string path, StateSpace mended) =>
        StatePart.Called(path, broken.Model) is { } part && !EverChanges(part, mended) && EverChanges(part, broken.Space);
}
