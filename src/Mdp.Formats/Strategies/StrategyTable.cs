using Mdp.Core;

namespace Mdp.Formats;

/// <summary>How a strategy file names one choice.</summary>
/// <param name="Text">The name, for messages.</param>
/// <param name="Place">Where it stands.</param>
/// <param name="Filters">Each narrows the state's choices down. The later ones are used only while several are left.</param>
internal sealed record NamedChoice(string Text, SourcePlace Place, params Func<int[], int, ChoiceKind, bool>[] Filters)
{
    /// <summary>Whether the filters leave only choices that do the same, so that any of them will do.</summary>
    public bool IsExact { get; init; }

    /// <summary>What to do if they leave several that differ.</summary>
    public string Remedy { get; init; } = "export it as indices, with the explicit model";
}

/// <summary>The entries of a strategy file, by the values or the number of their state.</summary>
internal sealed class StrategyTable(ModelContents model, string path)
{
    private readonly Dictionary<string, NamedChoice[]> entries = [];

    public IReadOnlyList<Variable> Visible { get; } = [.. model.Model.Variables.Where(variable => !variable.IsHidden)];

    public string? Caveat { get; set; }

    public static InputException Foreign(string cause, SourcePlace place) =>
        new($"this strategy belongs to another model, or to other constants: {cause}", place);

    public void Add(int[] values, SourcePlace place, params NamedChoice[] choices)
    {
        if (values.Length != Visible.Count)
        {
            throw Foreign($"its states have {values.Length} variables, and the model has {Visible.Count}", place);
        }

        // An explicit model's ranges are only those of the values that occur.
        if (model.Network is not null && Visible.Zip(values)
            .FirstOrDefault(pair => pair.Second < pair.First.Min || pair.Second > pair.First.Max) is { First: { } variable } outside)
        {
            throw Foreign($"{variable.Name}={Numbers.Whole(outside.Second)} is outside the variable's range", place);
        }

        Add(string.Join(',', values), place, choices);
    }

    public void Add(int state, SourcePlace place, params NamedChoice[] choices)
    {
        var matrix = model.Model as ExplicitModel ?? throw new InputException(
            "this strategy names states by number, which only an explicit model (.tra or .umb) has; export it with the states' values", place);
        if (state < 0 || state >= matrix.StateCount)
        {
            throw Foreign($"it has a state {state}, and the model has only {matrix.StateCount}", place);
        }

        Add($"#{state}", place, choices);
    }

    public Strategy ToStrategy() => entries.Count > 0
        ? new Strategy(Mark) { Caveat = Caveat }
        : throw new InputException("this strategy has no entries", new SourcePlace(path));

    private void Add(string key, SourcePlace place, NamedChoice[] choices)
    {
        if (!entries.TryAdd(key, choices))
        {
            throw new InputException("this state is listed twice", place);
        }
    }

    private void Mark(int[] state, ChoiceKind[] kinds, bool[] good)
    {
        var hidden = model.Model.Variables.Count - Visible.Count;
        var named = entries.GetValueOrDefault(string.Join(',', state.Skip(hidden).Take(Visible.Count)))
            ?? (hidden > 0 ? entries.GetValueOrDefault($"#{state[0]}") : null);
        foreach (var choice in named ?? [])
        {
            var left = Enumerable.Range(0, kinds.Length).ToList();
            foreach (var filter in choice.Filters.TakeWhile((_, i) => i == 0 || left.Count > 1))
            {
                left.RemoveAll(index => !filter(state, index, kinds[index]));
            }

            if (left.Count == 0 || (left.Count > 1 && !choice.IsExact))
            {
                var where = Variable.Describe(model.Model.Variables, state);
                throw left.Count == 0 ? Foreign($"the state {where} has no choice {choice.Text}", choice.Place) : new InputException(
                    $"this strategy is ambiguous: it cannot tell apart the {left.Count} choices {choice.Text} of the state {where}; {choice.Remedy}",
                    choice.Place);
            }

            good[left[0]] = true;
        }
    }
}
