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
        Validate(matrix);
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

    public int StateCount => matrix.ChoiceStarts.Length - 1;

    public IEnumerable<ChoiceKind> Kinds => Enumerable.Range(0, kinds.Count).Select(Describe);

    public int FirstChoice(int state) => matrix.ChoiceStarts[state];

    /// <summary>The row of the matrix that holds a state's choice of this kind.</summary>
    public int ChoiceOf(int state, int kind) => Array.IndexOf(choiceKinds, kind, matrix.ChoiceStarts[state]);

    public void WriteInitialState(Span<int> state) => WriteState(matrix.Initial, state);

    public void WriteState(int number, Span<int> state)
    {
        state[0] = number;
        matrix.Values.AsSpan(number * matrix.Variables.Count, matrix.Variables.Count).CopyTo(state[1..]);
    }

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

    private static void Validate(Matrix matrix)
    {
        var states = matrix.ChoiceStarts.Length - 1;
        Require(states >= 1, "a model needs at least one state");
        Require(Rises(matrix.ChoiceStarts, matrix.BranchStarts.Length - 1),
            "the starts of the states' choices must rise from 0 to the number of choices");
        Require(Rises(matrix.BranchStarts, matrix.Targets.Length), "the starts of the choices' branches must rise from 0 to the number of branches");
        Require(matrix.Targets.Length == matrix.Probabilities.Length, "each branch needs one successor and one probability");
        Require(matrix.Labels is null || matrix.Labels.Length == matrix.BranchStarts.Length - 1, "each choice needs one label");
        Require(matrix.Values.Length == (long)states * matrix.Variables.Count, "each state needs one value for each variable");
        Require(matrix.Initial >= 0 && matrix.Initial < states, $"the initial state {matrix.Initial} does not exist");
        for (var state = 0; state < states; state++)
        {
            for (var i = 0; i < matrix.Variables.Count; i++)
            {
                var (variable, value) = (matrix.Variables[i], matrix.Values[(state * matrix.Variables.Count) + i]);
                if (value < variable.Min || value > variable.Max)
                {
                    Require(false, $"{variable.Name}={value} is outside the range [{variable.Min}..{variable.Max}], in the state {state}");
                }
            }

            for (var choice = matrix.ChoiceStarts[state]; choice < matrix.ChoiceStarts[state + 1]; choice++)
            {
                RoundingResidue.Clear(matrix.Probabilities.AsSpan(matrix.BranchStarts[choice]..matrix.BranchStarts[choice + 1]));
                if (FaultOf(matrix, choice) is { } fault)
                {
                    var label = matrix.Labels?[choice] is { Length: > 0 } text ? $" ('{text}')" : "";
                    Require(false, $"{fault}, in the state {state} and its choice {choice - matrix.ChoiceStarts[state]}{label}");
                }
            }
        }

        void Require(bool holds, string message)
        {
            if (!holds)
            {
                throw new InputException(message, matrix.Place);
            }
        }
    }

    public static bool Rises(int[] starts, int end) =>
        starts is [0, ..] && starts[^1] == end && starts.Zip(starts.Skip(1)).All(pair => pair.First <= pair.Second);

    private static string? FaultOf(Matrix matrix, int choice)
    {
        var sum = 0.0;
        for (var branch = matrix.BranchStarts[choice]; branch < matrix.BranchStarts[choice + 1]; branch++)
        {
            if ((uint)matrix.Targets[branch] >= matrix.ChoiceStarts.Length - 1)
            {
                return $"the successor {matrix.Targets[branch]} does not exist";
            }

            if (!(matrix.Probabilities[branch] >= 0))
            {
                return $"{Numbers.Exact(matrix.Probabilities[branch])} is not a probability";
            }

            sum += matrix.Probabilities[branch];
        }

        return Math.Abs(sum - 1) <= ChoiceWriter.SumTolerance ? null : $"the probabilities sum to {Numbers.Short(sum)}, not 1";
    }
}

/// <summary>A model in compressed sparse rows, not yet checked. <see cref="Values"/> lists each state's values in turn.</summary>
internal sealed record Matrix(int[] ChoiceStarts, int[] BranchStarts, int[] Targets, double[] Probabilities)
{
    public string?[]? Labels { get; init; }

    public IReadOnlyList<Variable> Variables { get; init; } = [];

    public int[] Values { get; init; } = [];

    public int Initial { get; init; }

    public SourcePlace? Place { get; init; }
}
