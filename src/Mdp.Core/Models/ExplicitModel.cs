namespace Mdp.Core;

/// <summary>A model that is already a matrix. Its first variable is the state's number, which trees do not see.</summary>
internal sealed class ExplicitModel : IModel, IStandIn
{
    private readonly LabelledKinds kinds = new();
    private readonly int[] choiceKinds;
    private readonly Matrix matrix;

    public ExplicitModel(Matrix matrix)
    {
        this.matrix = matrix;
        matrix.Validate();
        var name = "state";
        while (matrix.Variables.Any(variable => variable.Name == name))
        {
            name += "_";
        }

        Variables = [new Variable(name, 0, StateCount - 1) { IsHidden = true }, .. matrix.Variables];
        choiceKinds = new int[matrix.ChoiceStarts[^1]];
        var repeats = new Dictionary<string, int>();
        for (var state = 0; state < StateCount; state++)
        {
            repeats.Clear();
            for (var choice = matrix.ChoiceStarts[state]; choice < matrix.ChoiceStarts[state + 1]; choice++)
            {
                var label = matrix.Labels?[choice] ?? "";
                var repeat = repeats.GetValueOrDefault(label);
                repeats[label] = repeat + 1;
                choiceKinds[choice] = kinds.NumberOf(label, repeat);
            }
        }
    }

    public IReadOnlyList<Variable> Variables { get; }

    public bool IsThreadSafe => true;

    public int StateCount => matrix.StateCount;

    public IEnumerable<ChoiceKind> Kinds => Enumerable.Range(0, kinds.Count).Select(Describe);

    public int FirstChoice(int state) => matrix.ChoiceStarts[state];

    /// <summary>The row of the matrix that holds a state's choice of this kind.</summary>
    public int ChoiceOf(int state, int kind) => Array.IndexOf(choiceKinds, kind, matrix.ChoiceStarts[state]);

    public void WriteInitialState(Span<int> state) => WriteState(matrix.Initial, state);

    public void WriteState(int number, Span<int> state)
    {
        state[0] = number;
        matrix.ValuesOf(number).CopyTo(state[1..]);
    }

    public int[] ValuesOf(int number) => [number, .. matrix.ValuesOf(number)];

    public void WriteChoices(ReadOnlySpan<int> state, ChoiceWriter writer)
    {
        for (var choice = matrix.ChoiceStarts[state[0]]; choice < matrix.ChoiceStarts[state[0] + 1]; choice++)
        {
            writer.BeginChoice(choiceKinds[choice]);
            for (var branch = matrix.BranchStarts[choice]; branch < matrix.BranchStarts[choice + 1]; branch++)
            {
                WriteState(matrix.Targets[branch], writer.AddBranch(matrix.Probabilities[branch]));
            }
        }
    }

    public ChoiceKind Describe(int kind) => kinds[kind];

    /// <summary>A state is its number in any matrix.</summary>
    public bool CanStandInFor(IModel owner, bool readsChoices) => !readsChoices && owner is ExplicitModel;

    /// <summary>Whether each number stands for the same values and the same choices in both, as it does for two loads of one file.</summary>
    public bool HasSameStatesAndChoicesAs(ExplicitModel other) =>
        matrix.ChoiceStarts.AsSpan().SequenceEqual(other.matrix.ChoiceStarts)
        && matrix.Targets.AsSpan().SequenceEqual(other.matrix.Targets)
        && matrix.Probabilities.AsSpan().SequenceEqual(other.matrix.Probabilities)
        && matrix.Values.AsSpan().SequenceEqual(other.matrix.Values)
        && choiceKinds.AsSpan().SequenceEqual(other.choiceKinds);
}
