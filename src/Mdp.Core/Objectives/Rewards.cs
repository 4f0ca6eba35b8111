namespace Mdp.Core;

/// <summary>Which rewards are refused, and in what words.</summary>
internal static class Rewards
{
    /// <summary>Sums of rewards up to this cannot overflow.</summary>
    private const double Greatest = 1e150;

    public static bool IsValid(double reward) => reward is >= 0 and <= Greatest;

    public static string Complaint(double reward)
    {
        var kind = Math.Abs(reward) switch
        {
            double.NaN => "a NaN",
            double.PositiveInfinity => "an infinite",
            > Greatest => "such a large",
            _ => "a negative",
        };
        return $"{kind} reward ({Numbers.Exact(reward)}) is not supported";
    }
}
