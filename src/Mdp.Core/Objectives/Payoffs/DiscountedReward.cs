namespace Mdp.Core;

/// <summary>Each step counts a share of the one before. That is the sum over a run that ends at each step with the rest of the chance.</summary>
/// <param name="Structure">The rewards.</param>
/// <param name="Discount">The share.</param>
/// <param name="Complement">1 less the share, with all its digits.</param>
/// <param name="Steps">How many steps are summed; all if null.</param>
internal sealed record DiscountedReward(RewardStructure Structure, double Discount, double Complement, int? Steps) : FiniteReward(Structure)
{
    public override double EndsPerStep => Complement;

    public override double ContinuesPerStep => Discount;

    public override string Noun => "discounted reward";

    protected override double RaisedSteps(int taken) => (Steps is { } steps ? ChanceToEndWithin(steps - taken) : 1) / Complement;

    /// <summary>1 less a power of the discount, by doubling the steps, so that a discount near 1 costs it no digits.</summary>
    private double ChanceToEndWithin(int steps)
    {
        var chance = 0.0;
        for (var doubled = Complement; steps > 0; steps /= 2)
        {
            chance += steps % 2 == 1 ? doubled * (1 - chance) : 0;
            doubled += doubled * (1 - doubled);
        }

        return chance;
    }
}
