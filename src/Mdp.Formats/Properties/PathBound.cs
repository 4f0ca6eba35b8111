using Mdp.Core;

namespace Mdp.Formats;

/// <summary>Limits on the steps taken, or on a reward gathered, as they are written. Either end may be missing.</summary>
/// <param name="Reward">The reward; null for steps.</param>
/// <param name="Place">Where the bound stands.</param>
internal sealed record PathBound(RewardStructure? Reward, SourcePlace Place)
{
    public Expression? Lower { get; init; }

    public Expression? Upper { get; init; }

    public bool ExcludesLower { get; init; }

    public bool ExcludesUpper { get; init; }

    /// <summary>A number of steps, as in <c>I=k</c>.</summary>
    public static int Steps(Expression syntax, Scope scope) => new PathBound(null, syntax.Place!) { Upper = syntax }.Window(scope).Most!.Value;

    /// <summary>The steps that all the step bounds among these allow.</summary>
    public static CounterWindow StepWindow(IEnumerable<PathBound> bounds, Scope scope)
    {
        var common = default(CounterWindow);
        foreach (var bound in bounds.Where(bound => bound.Reward is null))
        {
            var own = bound.Window(scope);
            common = bound.NonEmpty(Math.Max(common.Least, own.Least), new[] { common.Most, own.Most }.Min());
        }

        return common;
    }

    /// <summary>The whole numbers that lie within the bound.</summary>
    public CounterWindow Window(Scope scope)
    {
        var least = 0.0;
        if (Lower is not null)
        {
            least = Math.Max(0, ExcludesLower ? Rounded(Operator.Floor, Lower, scope) + 1 : Rounded(Operator.Ceiling, Lower, scope));
        }

        double? most = null;
        if (Upper is not null)
        {
            most = ExcludesUpper ? Rounded(Operator.Ceiling, Upper, scope) - 1 : Rounded(Operator.Floor, Upper, scope);
        }

        // The counter of a reward goes one past its bound.
        var greatest = Reward is null ? int.MaxValue : int.MaxValue - 1;
        return (most ?? least) <= greatest ? NonEmpty(least, most) : throw new InputException("this bound does not fit in 32 bits", Place);
    }

    private CounterWindow NonEmpty(double least, double? most)
    {
        var cause = Reward is null ? "this step bound leaves no step at all" : "no amount of the reward lies within this bound";
        return least > most ? throw new InputException(cause, Place) : new CounterWindow((int)least, (int?)most);
    }

    private double Rounded(Operator rounding, Expression end, Scope scope)
    {
        var value = (Reward is null ? scope.BindConstant(end, Sort.Int, "a step bound") : scope.BindConstant(end, Sort.Real, "a reward bound")).Value;
        return Math.Abs(value.Real) <= uint.MaxValue ? RealArithmetic.Apply(rounding, value, default).Real : value.Real;
    }
}
