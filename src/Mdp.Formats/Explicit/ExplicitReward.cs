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
    public override double Least => new[] { Table.OnStates, Table.OnChoices, Table.OnBranches }.Sum(values => values?.Append(0).Min() ?? 0);

    public override double OfState(ReadOnlySpan<int> state) => Read(Table.OnStates, state[0], state);

    public override double OfChoice(ReadOnlySpan<int> state, int kind)
    {
        var (choice, sum, total) = (Model.ChoiceOf(state[0], kind), 0.0, 0.0);
        for (var branch = Matrix.BranchStarts[choice]; Table.OnBranches is not null && branch < Matrix.BranchStarts[choice + 1]; branch++)
        {
            if (Matrix.Probabilities[branch] is > 0 and var probability)
            {
                (sum, total) = (sum + (probability * Read(Table.OnBranches, branch, state)), total + probability);
            }
        }

        return OfState(state) + Read(Table.OnChoices, choice, state) + (total > 0 ? sum / total : 0);
    }

    public override double OfBranch(ReadOnlySpan<int> state, int kind, int branch)
    {
        var choice = Model.ChoiceOf(state[0], kind);
        var at = Matrix.BranchStarts[choice];
        while (Matrix.Probabilities[at] <= 0 || branch-- > 0)
        {
            at++;
        }

        return OfState(state) + Read(Table.OnChoices, choice, state) + Read(Table.OnBranches, at, state);
    }

    private double Read(double[]? values, int index, ReadOnlySpan<int> state) =>
        values is null ? 0 : Checked(values[index], Model.Variables, state, Table.Place);
}
