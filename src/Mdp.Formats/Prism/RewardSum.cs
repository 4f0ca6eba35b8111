using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>
/// What one kind of step earns: the items of the state and those of the action. The sum is within <see cref="Rounding.InputUlps"/>
/// of what is written, however its terms cancel. Thread-safe.
/// </summary>
internal sealed class RewardSum(RewardTerms[] groups, IReadOnlyList<Variable> variables, bool isOneOfMany)
{
    /// <summary>Few items are one expression. Null where there are so many that an index picks those that hold.</summary>
    private readonly CompiledExpression? whole = Array.TrueForAll(groups, group => !group.IsIndexed)
        ? new(Typing.SumOf(groups.SelectMany(group => group.Items).Select(item => item.Term)), variables, isOneOfMany)
        : null;

    public double Evaluate(ReadOnlySpan<int> state)
    {
        if (whole is not null)
        {
            return whole.Evaluate(state);
        }

        var sum = default(DoubleDouble);
        foreach (var group in groups)
        {
            group.AddTo(ref sum, state);
        }

        // Terms of one sign keep the relative error that each has.
        return sum.Error <= (Rounding.InputUlps - 0.5) * Rounding.Ulp * Math.Abs(sum.High) ? sum.High : ExactSum(state.ToArray());
    }

    /// <summary>The item that most likely makes a sum no valid reward.</summary>
    public SourcePlace? PlaceToBlame(ReadOnlySpan<int> state)
    {
        var values = state.ToArray();
        var items = groups.SelectMany(group => group.Holding(values)).ToList();
        return (items.Find(item => !Rewards.IsValid(Math.Abs(ValueOf(item, values).Real))) ?? items.MinBy(item => ValueOf(item, values).Real))?.Place;
    }

    private double ExactSum(int[] state) => groups
        .SelectMany(group => group.Holding(state))
        .Aggregate(Value.Of(0.0), (sum, item) => RealArithmetic.Apply(Operator.Add, sum, ValueOf(item, state))).Real;

    private Value ValueOf(RewardItem item, int[] state) => Interpreter.Evaluate(item.Value, state, variables);
}

/// <summary>The items of a reward for states, or for one action, with a way to find those whose guards hold. Thread-safe.</summary>
internal sealed class RewardTerms(RewardItem[] items, IReadOnlyList<Variable> variables, bool isOneOfMany)
{
    private const int LeastIndexed = 64;
    private const int MostOnStack = 256;

    private readonly GuardIndex index = new([.. items.Select(item => item.Guard)], variables);
    private readonly CompiledExpression[] values = Array.ConvertAll(items, item => new CompiledExpression(item.Value, variables, isOneOfMany));
    private readonly DoubleDouble[] constants = Array.ConvertAll(items, item => item.Value.IsLiteral ? DoubleDouble.Of(item.Value.Value) : default);

    public RewardItem[] Items => items;

    public bool IsIndexed => items.Length >= LeastIndexed;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddTo(ref DoubleDouble sum, ReadOnlySpan<int> state)
    {
        var holding = index.MostTests <= MostOnStack ? stackalloc int[index.MostTests] : new int[index.MostTests];
        foreach (var term in holding[..index.List(state, holding)])
        {
            var value = items[term].Value;
            var error = value.Operator == Operator.ToReal ? 0 : DoubleDouble.Tolerance + (Rounding.Ulp / 2);
            sum.Add(value.IsLiteral ? constants[term] : DoubleDouble.Within(values[term].Evaluate(state), error));
        }
    }

    public IEnumerable<RewardItem> Holding(int[] state)
    {
        var holding = new int[index.MostTests];
        return holding.Take(index.List(state, holding)).Select(term => items[term]);
    }
}
