using Mdp.Core;

namespace Mdp.Explain;

/// <summary>Finds the steps of a run that a mend changes: the mended model cannot take them, or takes them with another probability.</summary>
internal static class MendedSteps
{
    private const int MostSteps = 10_000;

    public static HashSet<int> Of(IReadOnlyList<RunStep> run, IModel original, IModel mended)
    {
        var before = new MoveReader(original);
        var after = new MoveReader(mended);
        return [.. run.Take(MostSteps).Index().Where(step => IsChanged(step.Item)).Select(step => step.Index)];

        bool IsChanged(RunStep step)
        {
            var from = step.Before[..original.Variables.Count];
            var to = step.After[..original.Variables.Count];
            return Chance(original, before, from, step.Commands, to) != Chance(mended, after, InMended(from), step.Commands, InMended(to));
        }

        int[]? InMended(int[] state) => mended is IEditable editable ? editable.StateLike(state, original) : state;
    }

    /// <summary>Without a kind, as in a Markov chain whose commands are mixed, all choices count.</summary>
    private static double Chance(IModel model, MoveReader moves, int[]? from, ChoiceKind? kind, int[]? to) =>
        (from is null || to is null ? [] : moves.TryFrom(from) ?? []).Where(move => kind is null || AreAlike(kind, model.Describe(move.Kind)))
            .Sum(move => move.Probabilities.Where((_, branch) => move.Successors[branch].SequenceEqual(to)).Sum());

    /// <summary>The texts of the commands may differ, since the mend is typed into them.</summary>
    private static bool AreAlike(ChoiceKind a, ChoiceKind b) => a.Label == b.Label && a.ActionText == b.ActionText
        && a.Commands.Select(command => (command.Module, command.Number))
            .SequenceEqual(b.Commands.Select(command => (command.Module, command.Number)));
}
