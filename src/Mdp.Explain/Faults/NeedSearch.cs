using Mdp.Core;

namespace Mdp.Explain;

/// <summary>The choices that a person knows by one name: those with a label, or those of the unlabelled commands on a line.</summary>
internal readonly record struct ChoiceName(string? Label, int Line)
{
    /// <summary>Null for a choice with neither.</summary>
    public static ChoiceName? Of(ChoiceKind kind) => kind switch
    {
        { Label: { } label } => new ChoiceName(label, 0),
        { Commands: [{ Line: > 0 } command, ..] } => new ChoiceName(null, command.Line),
        _ => null,
    };

    public override string ToString() => Label ?? $"line {Line}";
}

/// <summary>What a fault needs.</summary>
/// <param name="Needed">The choices without any one of which the bound holds.</param>
/// <param name="Unneeded">Those without any one of which it is still broken.</param>
/// <param name="Open">Those for which a limit left it open.</param>
internal sealed record Needs(IReadOnlyList<ChoiceName> Needed, IReadOnlyList<ChoiceName> Unneeded, IReadOnlyList<ChoiceName> Open);

/// <summary>Checks the model without each label in turn.</summary>
internal sealed class NeedSearch(Analysis analysis, Diagnosis diagnosis, DiagnosisLimits limits)
{
    /// <summary>In branches that the solver visits for each state that it may store.</summary>
    private const long WorkPerState = 400;

    /// <summary>The choices without which the value equals the bound. More work would not decide those.</summary>
    private readonly HashSet<ChoiceName> tied = [];

    private long stored;
    private int largest;

    /// <summary>What the model threw in one of the checks, if it did.</summary>
    public Exception? Failure { get; private set; }

    public Needs Run()
    {
        var onRun = diagnosis.Shortest?.Kinds.Select(ChoiceName.Of).OfType<ChoiceName>().ToList() ?? [];
        var ofEnvironment = diagnosis.EnvironmentKinds.Select(ChoiceName.Of).ToHashSet();
        var names = onRun.Union(Kinds().Select(ChoiceName.Of).OfType<ChoiceName>()).ToList();

        // The work may run out, so the telling ones go first: the environment's, and then those that the run takes only once.
        var verdicts = names.OrderByDescending(name => ofEnvironment.Contains(name)).ThenByDescending(onRun.Contains)
            .ThenBy(name => onRun.Count(own => own == name))
            .ToDictionary(name => name, name => IsKeptByRun(name, onRun) ? false : HoldsWithout(name));

        // Where the property reads deadlocks, a new one counts as the fault, which may not be what it means.
        var unneeded = analysis.Objective.ReadsDeadlocks ? [] : names.FindAll(name => verdicts[name] == false);
        var open = names.FindAll(name => verdicts[name] is null && !tied.Contains(name));
        return new Needs(names.FindAll(name => verdicts[name] == true), unneeded, open);
    }

    /// <summary>A Markov chain's commands are mixed into one choice for each state, so its kinds do not show them all.</summary>
    private IEnumerable<ChoiceKind> Kinds() => analysis.Model is ISourceModel { IsChain: true } chain
        ? chain.Commands.Select(command => new ChoiceKind(command.Label, command))
        : diagnosis.Kinds;

    /// <summary>Whether the shortest run does without a choice, and breaks the bound all by itself.</summary>
    private bool IsKeptByRun(ChoiceName name, List<ChoiceName> onRun) =>
        analysis.Objective.IsDecidedByOneRun && diagnosis.Shortest is { IsMixed: false } && !onRun.Contains(name);

    private bool? HoldsWithout(ChoiceName name)
    {
        if (stored - largest > limits.StatesInAll || analysis.Context.Budget.IsSpent)
        {
            return null;
        }

        try
        {
            var without = ModelEdit.Without(kind => ChoiceName.Of(kind) == name).ApplyTo(analysis.Model);
            var options = analysis.ForAnswer with { MaxWork = WorkPerState * limits.StatesPerCheck };
            var solution = analysis.SolveAside(without, analysis.Objective, options, limits.StatesPerCheck);
            stored += solution.Space.Count;
            largest = Math.Max(largest, solution.Space.Count);
            if (solution.Stop == StopReason.NumericLimit && solution.Value.RelativeWidth <= options.Precision)
            {
                tied.Add(name);
            }

            return solution.Holds;
        }
        catch (Exception failure) when (failure is not OutOfMemoryException)
        {
            // The verdict did not need this state, so a fault of the model in it must not cost the explanation.
            Failure ??= failure;
            return null;
        }
    }
}
