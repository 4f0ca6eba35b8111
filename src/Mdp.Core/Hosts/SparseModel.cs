using System.Runtime.CompilerServices;

namespace Mdp.Core;

/// <summary>A model that the host has already built, in compressed sparse rows. A state is its number. The arrays are copied and checked.</summary>
public sealed class SparseModel : HostModel<int>, IHostModel
{
    private readonly ExplicitModel matrix;

    /// <summary>Takes a matrix with one row for each choice.</summary>
    /// <param name="choiceStarts">For each state its first row, and then the number of rows.</param>
    /// <param name="branchStarts">For each row its first branch, and then the number of branches.</param>
    /// <param name="successors">For each branch, the state that it leads to.</param>
    /// <param name="probabilities">For each branch, its probability.</param>
    /// <param name="variables">What trees may test.</param>
    /// <param name="values">The first state's value of each variable, then the second state's, and so on.</param>
    /// <param name="labels">For each row its action label, if there are any.</param>
    /// <param name="initialState">The initial state.</param>
    /// <exception cref="InputException">The arrays are no model. The message names the state and the choice.</exception>
    public SparseModel(
        ReadOnlySpan<int> choiceStarts,
        ReadOnlySpan<int> branchStarts,
        ReadOnlySpan<int> successors,
        ReadOnlySpan<double> probabilities,
        IEnumerable<Variable> variables,
        ReadOnlySpan<int> values,
        IEnumerable<string?>? labels = null,
        int initialState = 0)
    {
        matrix = new ExplicitModel(new Matrix([.. choiceStarts], [.. branchStarts], [.. successors], [.. probabilities])
        {
            Variables = [.. variables],
            Values = [.. values],
            Labels = labels?.ToArray(),
            Initial = initialState,
        });
    }

    private protected override IModel Inner => matrix;

    /// <summary>The greatest expected reward until a target. <see cref="ExpectedRewardUntil"/> has no direction to forget.</summary>
    public Objective RewardUntil(Func<int, bool> target, Func<int, int, double> reward,
        [CallerArgumentExpression(nameof(target))] string text = "target") =>
        ExpectedRewardUntil(target, reward, text).Max();

    /// <summary>The expected reward, or cost, until a target, where <paramref name="reward"/> takes a state and a row of the matrix.</summary>
    public Quantity ExpectedRewardUntil(Func<int, bool> target, Func<int, int, double> reward,
        [CallerArgumentExpression(nameof(target))] string text = "target") =>
        RewardOver(target, ChoiceRewardOf(reward, (state, kind) => matrix.ChoiceOf(state[0], kind)), text);

    /// <inheritdoc/>
    public override int[] Encode(int state)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)state, (uint)matrix.StateCount, nameof(state));
        var values = new int[matrix.Variables.Count];
        matrix.WriteState(state, values);
        return values;
    }

    /// <inheritdoc/>
    public override int Decode(ReadOnlySpan<int> values) => values[0];
}
