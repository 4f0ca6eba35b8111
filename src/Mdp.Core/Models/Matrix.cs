namespace Mdp.Core;

/// <summary>A model in compressed sparse rows. <see cref="Values"/> lists each state's values in turn.</summary>
internal sealed record Matrix(int[] ChoiceStarts, int[] BranchStarts, int[] Targets, double[] Probabilities)
{
    public string?[]? Labels { get; init; }

    public IReadOnlyList<Variable> Variables { get; init; } = [];

    public int[] Values { get; init; } = [];

    public int Initial { get; init; }

    public SourcePlace? Place { get; init; }

    public int StateCount => ChoiceStarts.Length - 1;

    public int ChoiceCount => BranchStarts.Length - 1;

    /// <summary>Whether the starts of some ranges go from 0 to <paramref name="end"/>, and never back.</summary>
    public static bool Rises(int[] starts, int end) =>
        starts is [0, ..] && starts[^1] == end && starts.Zip(starts.Skip(1)).All(pair => pair.First <= pair.Second);

    public Range BranchesOf(int choice) => BranchStarts[choice]..BranchStarts[choice + 1];

    public ReadOnlySpan<int> ValuesOf(int state) => Values.AsSpan(state * Variables.Count, Variables.Count);

    /// <summary>Checks that the arrays are a model, and sets the probabilities that are only a residue of rounding to 0.</summary>
    /// <exception cref="InputException">They are not.</exception>
    public void Validate()
    {
        Require(StateCount >= 1, "a model needs at least one state");
        Require(Rises(ChoiceStarts, ChoiceCount), "the starts of the states' choices must rise from 0 to the number of choices");
        Require(Rises(BranchStarts, Targets.Length), "the starts of the choices' branches must rise from 0 to the number of branches");
        Require(Targets.Length == Probabilities.Length, "each branch needs one successor and one probability");
        Require(Labels is null || Labels.Length == ChoiceCount, "each choice needs one label");
        Require(Values.Length == (long)StateCount * Variables.Count, "each state needs one value for each variable");
        Require(Initial >= 0 && Initial < StateCount, $"the initial state {Initial} does not exist");
        for (var state = 0; state < StateCount; state++)
        {
            ValidateValues(state);
            ValidateChoices(state);
        }
    }

    private void ValidateValues(int state)
    {
        var values = ValuesOf(state);
        for (var i = 0; i < values.Length; i++)
        {
            var variable = Variables[i];
            if (values[i] < variable.Min || values[i] > variable.Max)
            {
                throw Fault($"{variable.Name}={values[i]} is outside the range [{variable.Min}..{variable.Max}], in the state {state}");
            }
        }
    }

    private void ValidateChoices(int state)
    {
        for (var choice = ChoiceStarts[state]; choice < ChoiceStarts[state + 1]; choice++)
        {
            RoundingResidue.ClearZeros(Probabilities.AsSpan(BranchesOf(choice)));
            if (FaultOf(choice) is { } fault)
            {
                var label = Labels?[choice] is { Length: > 0 } text ? $" ('{text}')" : "";
                throw Fault($"{fault}, in the state {state} and its choice {choice - ChoiceStarts[state]}{label}");
            }
        }
    }

    private string? FaultOf(int choice)
    {
        var sum = 0.0;
        for (var branch = BranchStarts[choice]; branch < BranchStarts[choice + 1]; branch++)
        {
            if (Targets[branch] < 0 || Targets[branch] >= StateCount)
            {
                return $"the successor {Targets[branch]} does not exist";
            }

            if (!(Probabilities[branch] >= 0))
            {
                return ChoiceWriter.NoProbability(Probabilities[branch]);
            }

            sum += Probabilities[branch];
        }

        return ChoiceWriter.IsOne(sum) ? null : ChoiceWriter.WrongSum(sum);
    }

    private void Require(bool holds, string message)
    {
        if (!holds)
        {
            throw Fault(message);
        }
    }

    private InputException Fault(string message) => new(message, Place);
}
