using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>A <c>rewards</c> block: the sum of the items whose guard holds.</summary>
internal sealed record PrismReward : RewardStructure
{
    private readonly IModel model;
    private readonly IReadOnlyList<RewardSyntax> items;
    private readonly Lazy<Terms> onStates;
    private readonly Dictionary<string, Lazy<Terms>> onActions;
    private readonly KindCache<Terms?> onKinds;

    /// <summary>Takes items whose guards and values are bound.</summary>
    public PrismReward(string? name, IReadOnlyList<RewardSyntax> items, IModel model)
        : base(name)
    {
        (this.model, this.items, Place) = (model, items, items.Count > 0 ? items[0].Place : null);
        onStates = TermsOf(items.Where(item => item.Action is null));
        onActions = items.Where(item => item.Action is not null).GroupBy(item => item.Action!).ToDictionary(group => group.Key, TermsOf);
        onKinds = new(kind => onActions.GetValueOrDefault(model.Describe(kind).Label ?? "")?.Value);

        Lazy<Terms> TermsOf(IEnumerable<RewardSyntax> own) => new(() => new Terms([.. own], model.Variables, items.Count >= CompiledExpression.Many));
    }

    public override double Least
    {
        get
        {
            var ranges = ValueRange.Of(model.Variables);
            var sums = items.GroupBy(item => item.Action,
                (action, own) => (action, Sum: own.Sum(item => Math.Min(0, ValueRange.Of(item.Value, ranges).Least))));
            return sums.GroupBy(sum => sum.action is null).Sum(group => group.Min(sum => sum.Sum));
        }
    }

    public override double OfState(ReadOnlySpan<int> state) => Sum(onStates.Value, state);

    public override double OfChoice(ReadOnlySpan<int> state, int kind) => OfState(state) + (onKinds[kind] is { } terms ? Sum(terms, state) : 0);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Sum(Terms terms, ReadOnlySpan<int> state)
    {
        var (sum, count) = (0.0, terms.Values.Length);
        scoped Span<int> holding = default;
        if (terms.Index is { } index)
        {
            holding = index.MostTests <= 256 ? stackalloc int[index.MostTests] : new int[index.MostTests];
            count = index.List(state, holding);
        }

        for (var i = 0; i < count; i++)
        {
            var term = holding.IsEmpty ? i : holding[i];
            var value = terms.Values[term].Evaluate(state);
            sum += Rewards.IsValid(value) ? value : Checked(value, model.Variables, state, terms.Items[term].Place);
        }

        return sum;
    }

    private sealed class Terms(RewardSyntax[] items, IReadOnlyList<Variable> variables, bool isOneOfMany)
    {
        private const int LeastIndexed = 64;

        public RewardSyntax[] Items => items;

        public GuardIndex? Index { get; } = items.Length >= LeastIndexed ? new([.. items.Select(item => item.Guard)], variables) : null;

        public CompiledExpression[] Values { get; } = Array.ConvertAll(items, item => new CompiledExpression(
            Typing.Make(Operator.Conditional, item.Place, item.Guard, item.Value, Expression.Of(0.0)), variables, isOneOfMany));
    }
}
