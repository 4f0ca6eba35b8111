using Mdp.Core;

namespace Mdp.Formats;

/// <summary>A <c>rewards</c> block: the sum of the items whose guard holds.</summary>
internal sealed record PrismReward : RewardStructure
{
    private readonly IReadOnlyList<Variable> variables;
    private readonly ILookup<string?, RewardItem> byAction;
    private readonly Lazy<RewardSum> ofState;
    private readonly KindCache<RewardSum> ofChoice;

    /// <summary>Takes items whose guards and values are bound.</summary>
    public PrismReward(string? name, IReadOnlyList<RewardItem> items, IModel model)
        : base(name)
    {
        variables = model.Variables;
        Place = items.Count > 0 ? items[0].Place : null;
        byAction = items.ToLookup(item => item.Action);
        var isOneOfMany = items.Count >= CompiledExpression.Many;
        var stateTerms = new Lazy<RewardTerms>(() => new RewardTerms([.. byAction[null]], variables, isOneOfMany));
        ofState = new(() => new RewardSum([stateTerms.Value], variables, isOneOfMany));
        var ofAction = byAction.Where(group => group.Key is not null).ToDictionary(group => group.Key!, group => new Lazy<RewardSum>(
            () => new RewardSum([stateTerms.Value, new RewardTerms([.. group], variables, isOneOfMany)], variables, isOneOfMany)));
        ofChoice = new(kind => ofAction.GetValueOrDefault(model.Describe(kind).Label ?? "", ofState).Value);
    }

    public override double Least
    {
        get
        {
            var ranges = RangeAnalysis.RangesOf(variables);
            return LeastOf(byAction[null]) + byAction.Where(group => group.Key is not null).Select(LeastOf).DefaultIfEmpty().Min();

            double LeastOf(IEnumerable<RewardItem> items) => items.Sum(item => Math.Min(0, RangeAnalysis.Of(item.Value, ranges).Lower));
        }
    }

    public override double OfState(ReadOnlySpan<int> state) => Read(ofState.Value, state);

    public override double OfChoice(ReadOnlySpan<int> state, int kind) => Read(ofChoice[kind], state);

    private double Read(RewardSum sum, ReadOnlySpan<int> state)
    {
        var earned = sum.Evaluate(state);
        return Rewards.IsValid(MayBeNegative ? Math.Abs(earned) : earned) ? earned : Checked(earned, variables, state, sum.PlaceToBlame(state));
    }
}
