using Mdp.Core;

namespace Mdp.Formats;

/// <summary>The rewards of an explicit model as a file lists them. Each kind may be missing.</summary>
internal sealed record RewardTable(string? Name, SourcePlace Place)
{
    public double[]? OnStates { get; init; }

    public double[]? OnChoices { get; init; }

    public double[]? OnBranches { get; init; }
}

/// <summary>
/// A table of rewards with the model that it is for. A bad entry is refused only when it is used.
/// Where the parts of a sum cancel too far for doubles, it is computed again from the numbers as they are written.
/// </summary>
internal sealed record ExplicitReward(RewardTable Table, ExplicitModel Model, Matrix Matrix, WrittenNumbers Written) : RewardStructure(Table.Name)
{
    public override double Least { get; } = new[] { Table.OnStates, Table.OnChoices, Table.OnBranches }.Sum(values => values?.Append(0).Min() ?? 0);

    public override double OfState(ReadOnlySpan<int> state) => Checked(Table.OnStates?[state[0]] ?? 0, Model.Variables, state, Table.Place);

    public override double OfChoice(ReadOnlySpan<int> state, int kind)
    {
        var choice = Model.ChoiceOf(state[0], kind);
        return Earned(state, choice, Matrix.BranchesOf(choice));
    }

    public override double OfBranch(ReadOnlySpan<int> state, int kind, int branch)
    {
        // Only the entries of positive probability are branches.
        var choice = Model.ChoiceOf(state[0], kind);
        var at = Matrix.BranchStarts[choice];
        while (Matrix.Probabilities[at] <= 0 || branch-- > 0)
        {
            at++;
        }

        return Earned(state, choice, at..(at + 1));
    }

    private static DoubleDouble Rounded(double number) => DoubleDouble.Within(number, number == (int)number ? 0 : Rounding.Ulp / 2);

    /// <summary>The rewards of the state and of the choice, and the mean of those of some branches.</summary>
    private double Earned(ReadOnlySpan<int> state, int choice, Range branches)
    {
        var ofState = Table.OnStates?[state[0]] ?? 0;
        var ofChoice = Table.OnChoices?[choice] ?? 0;
        var sum = Table.OnBranches is null ? default : Mean(Matrix.Probabilities.AsSpan(branches), Table.OnBranches.AsSpan(branches));
        sum.Add(Rounded(ofState));
        sum.Add(Rounded(ofChoice));
        return Checked(sum.IsAccurate ? sum.High : ExactSum(ofState, ofChoice, branches), Model.Variables, state, Table.Place);
    }

    private static DoubleDouble Mean(ReadOnlySpan<double> probabilities, ReadOnlySpan<double> rewards)
    {
        var earned = default(DoubleDouble);
        var mass = default(DoubleDouble);
        for (var branch = 0; branch < rewards.Length; branch++)
        {
            var probability = Rounded(probabilities[branch]);
            mass.Add(probability);
            probability.Multiply(Rounded(probabilities[branch] > 0 ? rewards[branch] : 0));
            earned.Add(probability);
        }

        earned.Divide(mass);
        return earned;
    }

    private double ExactSum(double ofState, double ofChoice, Range branches)
    {
        var sum = Add(Written.ValueOf(ofState), Written.ValueOf(ofChoice));
        if (Table.OnBranches is null)
        {
            return sum.Real;
        }

        var earned = Value.Of(0.0);
        var mass = Value.Of(0.0);
        foreach (var (probability, reward) in Matrix.Probabilities[branches].Zip(Table.OnBranches[branches]).Where(branch => branch.First > 0))
        {
            var weight = Written.ValueOf(probability);
            mass = Add(mass, weight);
            earned = Add(earned, RealArithmetic.Apply(Operator.Multiply, weight, Written.ValueOf(reward)));
        }

        return Add(sum, RealArithmetic.Apply(Operator.Divide, earned, mass)).Real;

        static Value Add(Value a, Value b) => RealArithmetic.Apply(Operator.Add, a, b);
    }
}
