using Mdp.Core;

namespace Mdp.Formats;

/// <summary>Whether a choice of a state fits what a strategy file says.</summary>
/// <param name="state">The state.</param>
/// <param name="index">The choice's place among the state's.</param>
/// <param name="kind">The choice's label and commands.</param>
internal delegate bool ChoiceFilter(int[] state, int index, ChoiceKind kind);

/// <summary>How a strategy file names one choice.</summary>
/// <param name="Text">How messages call it, after the word "choice"; empty if the file says nothing that could identify it.</param>
/// <param name="Place">Where it stands.</param>
/// <param name="Filters">Each narrows the state's choices down. The later ones are used only while several are left.</param>
internal sealed record NamedChoice(string Text, SourcePlace Place, params ChoiceFilter[] Filters)
{
    /// <summary>Whether the filters leave only choices that do the same, so that any of them will do.</summary>
    public bool IsExact { get; init; }

    /// <summary>What to do if they leave several that differ.</summary>
    public string Remedy { get; init; } = "export it as indices, with the explicit model";

    /// <summary>The choice with a label or, if that is null or empty, without one.</summary>
    public static NamedChoice Labelled(string? label, SourcePlace place) => string.IsNullOrEmpty(label)
        ? new("without a label", place, (_, _, kind) => kind.Label is null)
        : new($"labelled '{label}'", place, (_, _, kind) => kind.Label == label);
}

/// <summary>The entries of a strategy file, by the values or the number of their state.</summary>
internal sealed class StrategyTable(ModelContents model, string path)
{
    private readonly Dictionary<int[], NamedChoice[]> byValues = new(EqualityComparer<int[]>.Create((a, b) => a.AsSpan().SequenceEqual(b), HashOf));
    private readonly Dictionary<int, NamedChoice[]> byNumber = [];

    /// <summary>The variables that a file gives values for: all but an explicit model's first, which is the state's number.</summary>
    public IReadOnlyList<Variable> Visible { get; } = [.. model.Model.Variables.Where(variable => !variable.IsHidden)];

    public string? Caveat { get; set; }

    public static InputException OfAnotherModel(string cause, SourcePlace place) =>
        new($"this strategy belongs to another model, or to other constants: {cause}", place);

    public void Add(int[] values, SourcePlace place, params NamedChoice[] choices)
    {
        if (values.Length != Visible.Count)
        {
            throw OfAnotherModel($"its states have {values.Length} variables, and the model has {Visible.Count}", place);
        }

        // An explicit model's ranges are only those of the values that occur.
        foreach (var (variable, value) in model.Network is null ? [] : Visible.Zip(values))
        {
            if (value < variable.Min || value > variable.Max)
            {
                throw OfAnotherModel($"{variable.Name}={Numbers.Whole(value)} is outside the variable's range", place);
            }
        }

        RequireNew(byValues.TryAdd(values, choices), place);
    }

    public void Add(int state, SourcePlace place, params NamedChoice[] choices)
    {
        var matrix = model.Model as ExplicitModel ?? throw new InputException(
            "this strategy names states by number, which only an explicit model (.tra or .umb) has; export it with the states' values", place);
        if (state < 0 || state >= matrix.StateCount)
        {
            throw OfAnotherModel($"it has a state {state}, and the model has only {matrix.StateCount}", place);
        }

        RequireNew(byNumber.TryAdd(state, choices), place);
    }

    public Strategy ToStrategy() => byValues.Count + byNumber.Count > 0
        ? new Strategy(PolicyOn) { Caveat = Caveat }
        : throw new InputException("this strategy has no entries", new SourcePlace(path));

    private static int HashOf(int[] values) => values.Aggregate(0, HashCode.Combine);

    private static void RequireNew(bool isNew, SourcePlace place)
    {
        if (!isNew)
        {
            throw new InputException("this state is listed twice", place);
        }
    }

    /// <summary>The file names choices of the model as it was read. On a mended copy, those of them that are left are played.</summary>
    private SuppliedPolicy PolicyOn(StateSpace space)
    {
        var unedited = space.Model is ModelFile { IsEdited: true } ? new MoveReader(model.Model) : null;
        return new SuppliedPolicy(space, (state, good) =>
        {
            var values = space.ValuesOf(state);
            var kinds = space.KindsIn(state);
            if (unedited is null)
            {
                Mark(values, kinds, good);
                return;
            }

            ChoiceKind[] all = [.. unedited.From(values[..model.Model.Variables.Count]).Select(move => model.Model.Describe(move.Kind))];
            var named = new bool[all.Length];
            Mark(values, all, named);
            foreach (var (index, kind) in kinds.Index())
            {
                good[index] = all.Where((_, place) => named[place]).Any(own => own.Commands.SequenceEqual(kind.Commands));
            }
        });
    }

    private void Mark(int[] state, ChoiceKind[] kinds, bool[] good)
    {
        var width = model.Model.Variables.Count;
        var named = byValues.GetValueOrDefault(state[(width - Visible.Count)..width]);
        if (named is null && model.Model is ExplicitModel)
        {
            named = byNumber.GetValueOrDefault(state[0]);
        }

        foreach (var choice in named ?? [])
        {
            good[Find(choice, state, kinds)] = true;
        }
    }

    private int Find(NamedChoice choice, int[] state, ChoiceKind[] kinds)
    {
        var left = Enumerable.Range(0, kinds.Length).ToList();
        foreach (var filter in choice.Filters.TakeWhile((_, i) => i == 0 || left.Count > 1))
        {
            left.RemoveAll(index => !filter(state, index, kinds[index]));
        }

        if (left.Count == 1 || (left.Count > 1 && choice.IsExact))
        {
            return left[0];
        }

        var where = $"the state {Variable.Describe(model.Model.Variables, state)}";
        if (left.Count == 0)
        {
            throw OfAnotherModel($"{where} has no choice {choice.Text}".TrimEnd(), choice.Place);
        }

        var choices = $"{left.Count} choices {choice.Text}".TrimEnd();
        throw new InputException(
            $"this strategy is ambiguous: {where} has {choices}, and the file does not say which it takes; {choice.Remedy}", choice.Place);
    }
}
