using System.Reflection;

namespace Mdp.Core;

/// <summary>
/// Tells where in the model an exception of the host's code arose. The exception keeps its type, its message and its frames.
/// The note goes into its <see cref="Exception.Data"/> and, since most test runners do not print that, above the frames of its stack trace.
/// </summary>
internal static class FailureNote
{
    public const string StateKey = "Model state";
    public const string RunKey = "Model run";

    private const int FirstStepsShown = 10;
    private const int LastStepsShown = 30;

    public static bool CanBeAddedTo(Exception error) => error is not OutOfMemoryException && !error.Data.IsReadOnly;

    /// <summary>Notes the state that the host's code was called with.</summary>
    public static void AddState(Exception error, string state) => Write(error, state, run: null);

    /// <summary>Notes a stored state and a run to it, and returns the note.</summary>
    /// <param name="error">The exception.</param>
    /// <param name="space">The space.</param>
    /// <param name="state">The state that was being asked about.</param>
    /// <param name="explore">See <see cref="RunToState.Find"/>.</param>
    public static string Add(Exception error, StateSpace space, int state, Func<int, bool> explore)
    {
        var asked = Variable.Describe(space.Model.Variables, space.ValuesOf(state));

        // A path formula reads the successors of the state that is expanded. A run that is noted already is from an earlier throw.
        var thrownIn = error.Data[RunKey] is null ? error.Data[StateKey] as string ?? asked : asked;
        var run = RunToState.Find(space, state, explore);
        return Write(error, thrownIn, run is null ? null : Describe(space, run, isBefore: thrownIn != asked));
    }

    private static string Describe(StateSpace space, RunToState run, bool isBefore)
    {
        var variables = space.Model.Variables;
        if (run.Steps.Count == 0)
        {
            return isBefore ? "It is one step from an initial state." : "It is an initial state.";
        }

        var goal = isBefore ? "the state before it" : "it";
        var lines = new List<string>
        {
            $"{(run.IsShortest ? "A shortest" : "A")} run to {goal}, of {Numbers.Count(run.Steps.Count, "step")}, "
                + $"from {Variable.Describe(variables, space.ValuesOf(run.Steps[0].From))}:",
        };
        foreach (var (index, step) in run.Steps.Index())
        {
            if (index < FirstStepsShown || index >= run.Steps.Count - LastStepsShown)
            {
                var changes = Variable.Changes(variables, space.ValuesOf(step.From), space.ValuesOf(step.To));
                lines.Add($"  {index + 1}. {space.Kinds[space.KindOf(step.Choice)]}: {(changes.Length > 0 ? changes : "no change")}");
            }
            else if (index == FirstStepsShown)
            {
                lines.Add($"  ... {Numbers.Count(run.Steps.Count - FirstStepsShown - LastStepsShown, "step")} ...");
            }
        }

        return string.Join(Environment.NewLine, lines);
    }

    private static string Write(Exception error, string state, string? run)
    {
        var earlier = NoteIn(error);
        error.Data[StateKey] = state;
        error.Data.Remove(RunKey);
        if (run is not null)
        {
            error.Data[RunKey] = run;
        }

        // The runtime prints this field before the frames. Its public setter takes only an exception that was never thrown.
        var aboveFrames = typeof(Exception).GetField("_remoteStackTraceString", BindingFlags.Instance | BindingFlags.NonPublic);
        var others = aboveFrames?.GetValue(error) as string ?? "";
        var note = NoteIn(error);
        aboveFrames?.SetValue(error, note + (others.StartsWith(earlier, StringComparison.Ordinal) ? others[earlier.Length..] : others));
        return note.TrimEnd();
    }

    private static string NoteIn(Exception error)
    {
        var run = error.Data[RunKey] is string text ? text + Environment.NewLine : "";
        return error.Data[StateKey] is string state ? $"Thrown in the state {state}.{Environment.NewLine}{run}" : "";
    }
}
