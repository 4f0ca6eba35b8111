using Mdp.Core;

namespace Mdp.Formats;

/// <summary>The rewards of an explicit model as a file lists them. Each kind may be missing.</summary>
internal sealed record RewardTable(string? Name, SourcePlace Place)
{
    public double[]? OnStates { get; init; }

    public double[]? OnChoices { get; init; }

    public double[]? OnBranches { get; init; }
}

/// <summary>A table of rewards with the model that it is for. A bad entry is refused only when it is used.</summary>
internal sealed record ExplicitReward(RewardTable Table, ExplicitModel Model, Matrix Matrix) : RewardStructure(Table.Name)
{
    public override bool DiffersByBranch => Table.OnBranches is not null;

    public override double Least => new[] { Table.OnStates, Table.OnChoices, Table.OnBranches }.Sum(values => values?.Append(0).Min() ?? 0);

    public override double OfState(ReadOnlySpan<int> state) => Read(Table.OnStates, state[0], state);

    public override double OfChoice(ReadOnlySpan<int> state, int kind)
    {
        var (choice, sum, total) = (Model.ChoiceOf(state[0], kind), 0.0, 0.0);
        for (var branch = Matrix.BranchStarts[choice]; DiffersByBranch && branch < Matrix.BranchStarts[choice + 1]; branch++)
        {
            if (Matrix.Probabilities[branch] is > 0 and var probability)
            {
                (sum, total) = (sum + (probability * Read(Table.OnBranches, branch, state)), total + probability);
            }
        }

        return OfState(state) + Read(Table.OnChoices, choice, state) + (total > 0 ? sum / total : 0);
    }

    public override void OfBranches(ReadOnlySpan<int> state, int kind, Span<double> earned)
    {
        var (choice, count) = (Model.ChoiceOf(state[0], kind), 0);
        var shared = OfState(state) + Read(Table.OnChoices, choice, state);
        for (var branch = Matrix.BranchStarts[choice]; branch < Matrix.BranchStarts[choice + 1]; branch++)
        {
            if (Matrix.Probabilities[branch] > 0)
            {
                earned[count++] = shared + Read(Table.OnBranches, branch, state);
            }
        }
    }

    private double Read(double[]? values, int index, ReadOnlySpan<int> state) => values is null ? 0 : Checked(values[index], Model.Variables, state, Table.Place);
}
