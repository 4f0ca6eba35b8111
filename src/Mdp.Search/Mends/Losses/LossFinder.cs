using Mdp.Core;

namespace Mdp.Search;

/// <summary>What a mend takes from the system.</summary>
/// <param name="Sentences">See <see cref="Mend.Loses"/>.</param>
/// <param name="Drawbacks">What is no loss, but speaks against the mend.</param>
/// <param name="Whole">All that the mended model reaches, as far as it was explored.</param>
internal sealed record Loss(IReadOnlyList<string> Sentences, Drawbacks Drawbacks, StateSpace Whole);

/// <summary>Compares what a mended model can do with what the original could before it met the fault.</summary>
internal sealed class LossFinder(BrokenModel broken)
{
    private const int MostEndings = 2000;

    private Dictionary<string, StatePredicate> Labels => field ??= Abilities.LabelsOf(broken.Model);

    private Abilities Before => field ??= new Abilities(broken.Space, Labels);

    /// <summary>
    /// What goes on wherever runs end up, if they are steered clear of the fault and are otherwise free. It stands for the progress that
    /// nobody has written down as a property.
    /// </summary>
    private HashSet<string> Enduring => field ??= FindEnduring();

    /// <summary>Null if the check cannot be trusted: the claim reads a label for deadlocks, which does not know of the new ones.</summary>
    /// <param name="asked">The original problem, or the one with other constants.</param>
    /// <param name="mended">The model of that problem, with any edits.</param>
    /// <param name="trial">The check of the claim on it.</param>
    public Loss? Of(MendProblem asked, IModel mended, CheckedClaim trial)
    {
        var whole = trial.Whole ?? Explore(asked, mended, Math.Max(broken.Budget.StatesPerCheck, trial.States));
        var hasOwnConstants = asked == broken.Problem;
        var deadlocks = NewDeadlocks(whole, hasOwnConstants);
        var isLabelStale = mended != asked.Model && (deadlocks.Count > 0 || !whole.IsComplete);
        if (isLabelStale && ReadsDeadlocks(asked.Objective))
        {
            return null;
        }

        var after = new Abilities(whole, hasOwnConstants ? Labels : Abilities.LabelsOf(mended));
        string?[] sentences =
        [
            DeadlockSentence(deadlocks, whole),
            .. whole.IsComplete ? Unreached(after) : [$"Only {Numbers.Count(whole.Count, "state")} were explored, so what it loses is not known."],
            .. asked.Kept.Select(kept => KeptSentence(kept, asked, mended, isLabelStale, whole.Count)),
        ];
        var drawbacks = whole.IsComplete && hasOwnConstants ? DrawbacksOf(after) : Drawbacks.None;
        return new Loss([.. sentences.OfType<string>().Select(PlainText.Of)], drawbacks, whole);
    }

    private static bool ReadsDeadlocks(Objective claim) => claim.ReadsDeadlocks || claim.Filter?.ReadsDeadlocks == true;

    private static string? DeadlockSentence(List<int> deadlocks, StateSpace whole)
    {
        var first = deadlocks.Count == 0 ? "" : Variable.Describe(whole.Model.Variables, whole.ValuesOf(deadlocks[0]));
        return deadlocks.Count switch
        {
            0 => null,
            1 => $"A state that had a choice is left with none: {first}.",
            _ => $"{Numbers.Count(deadlocks.Count)} states that had a choice are left with none, such as {first}.",
        };
    }

    private StateSpace Explore(MendProblem asked, IModel mended, int mostStates)
    {
        var whole = MendChecker.Explore(mended, asked.Objective, _ => false, mostStates, broken.Context.Budget);
        broken.Budget.SpendOnStates(whole.Count, whole.IsComplete);
        return whole;
    }

    /// <summary>With other constants runs may end in states that the original never reaches, and what it would do there means nothing.</summary>
    private List<int> NewDeadlocks(StateSpace whole, bool hasOwnConstants) =>
    [
        .. from state in Enumerable.Range(0, whole.Count)
           where whole.Graph.Status[state] == StateStatus.Open && whole.Graph.ChoicesOf(state) == 0
           let values = whole.ValuesOf(state)
           let before = broken.Model is IEditable original ? original.StateLike(values, whole.Model) : values
           where before is not null && (hasOwnConstants || broken.Space.Find(before) is not null)
           where broken.Moves.TryFrom(before) is [_, ..]
           select state,
    ];

    /// <summary>Where the original was not explored to its end, what the mended model never reaches may have been reached beyond.</summary>
    private IEnumerable<string> Unreached(Abilities after)
    {
        const string Doubt = ", and the model is too large to tell whether it was before";
        var labels = broken.Space.IsComplete ? Before.Labels : Before.Labels.Union(Labels.Keys.Where(label => !broken.Property.Names(label)));
        var commands = broken.Space.IsComplete ? Before.Commands : Before.Commands.Union(Abilities.CommandsOf(broken.Model));
        return
        [
            .. labels.Except(after.Labels).Select(label => $"The label {label} is never reached{(Before.Labels.Contains(label) ? "" : Doubt)}."),
            .. commands.Except(after.Commands).Select(command => $"{command} is never taken{(Before.Commands.Contains(command) ? "" : Doubt)}."),
        ];
    }

    private string? KeptSentence(Objective kept, MendProblem asked, IModel mended, bool isLabelStale, int states)
    {
        var strategy = kept.IsWitness ? null : asked.Strategy;
        var mostStates = Math.Max(MendBudget.MostStates, states);
        var holds = isLabelStale && ReadsDeadlocks(kept) ? null : broken.Checker.Check(kept, strategy, mended, mostStates).Holds;
        return holds switch
        {
            true => null,
            false => $"{kept} does not hold.",
            null => $"{kept} is not shown to hold.",
        };
    }

    private Drawbacks DrawbacksOf(Abilities after)
    {
        var endsOtherwise = Enduring.Count > 0
            && !after.Endings((_, _) => false, broken.Property.Variables).Take(MostEndings).All(Enduring.IsSubsetOf);
        return (endsOtherwise ? Drawbacks.HindersProgress : Drawbacks.None)
            | (Before.Actions.IsSubsetOf(after.Actions) ? Drawbacks.None : Drawbacks.LosesAction)
            | (Before.Cases.IsSubsetOf(after.Cases) ? Drawbacks.None : Drawbacks.LosesCase);
    }

    private HashSet<string> FindEnduring()
    {
        if (broken is not { IsFault: not null, IsRefutedByOneRun: true, Space.IsComplete: true }
            || new SafeRegion(broken.Space, isEnvironment: _ => false, avoidsDeadlocks: true) is not { HasInitialState: true } region)
        {
            return [];
        }

        // A command may recur only because the environment and the bug enable it again, so it must recur without the environment too.
        bool[] isEnvironment = [.. broken.Space.Kinds.Select(broken.IsEnvironment)];
        ChoiceRemoval[] steerings = [region.Leaves, (state, choice) => region.Leaves(state, choice) || isEnvironment[broken.Space.KindOf(choice)]];
        HashSet<string>? common = null;
        var endings = steerings.SelectMany(isRemoved => Before.Endings(isRemoved, broken.Property.Variables));
        foreach (var ending in endings.TakeWhile(_ => common is not { Count: 0 }))
        {
            (common ??= ending).IntersectWith(ending);
        }

        return common ?? [];
    }
}
