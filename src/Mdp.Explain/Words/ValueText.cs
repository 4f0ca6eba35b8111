using Mdp.Core;

namespace Mdp.Explain;

/// <summary>Intervals and errors as a sentence gives them.</summary>
internal static class ValueText
{
    private const int Digits = 6;

    /// <summary>Smaller errors are all given as this.</summary>
    private const double LeastError = 1e-6;

    /// <summary>One number where both ends round to it, and otherwise both ends.</summary>
    public static string Of(Interval value, int digits = Digits) => Of(value, null, CommonDigits([value], digits) ?? digits);

    /// <summary>Values that stand in one sentence, to the same digits. None is printed on the wrong side of the bound.</summary>
    public static string[] Together(Objective objective, params Interval[] values)
    {
        var digits = CommonDigits(values, Digits);
        return Array.ConvertAll(values, value => Of(value, objective.Bound, digits ?? CommonDigits([value], Digits) ?? Digits));
    }

    /// <summary>A bound on an error: "at most 0.8%", or "about 7%" where it passes that round number only by the width of the intervals.</summary>
    public static string Error(double error)
    {
        var bound = Numbers.Percent(Math.Max(error, LeastError));
        var nearest = Numbers.Round(error, 3);
        return bound != Numbers.Percent(Math.Max(nearest, LeastError)) && error - nearest <= 2 * LeastError && error <= nearest * 1.0005
            ? $"about {Numbers.Percent(nearest)}"
            : $"at most {bound}";
    }

    /// <summary>A share of something that was sampled. Only none is 0%, and only all is 100%.</summary>
    public static string Share(double share) => share switch
    {
        > 0 and < 0.01 => "under 1%",
        > 0.99 and < 1 - 1e-12 => "99%",
        _ => $"{Numbers.Whole((long)Math.Round(share * 100))}%",
    };

    private static int? CommonDigits(Interval[] values, int most) => Enumerable.Range(most - 2, 3).Reverse().Cast<int?>()
        .FirstOrDefault(digits =>
            Array.TrueForAll(values, value => Numbers.Round(value.Lower, digits!.Value) == Numbers.Round(value.Upper, digits.Value)));

    private static string Of(Interval value, Bound? bound, int digits)
    {
        var rounded = Numbers.Round(value.Lower, digits);
        if (rounded != Numbers.Round(value.Upper, digits))
        {
            return $"{Numbers.Directed(value.Lower, digits, up: false)} to {Numbers.Directed(value.Upper, digits, up: true)}";
        }

        if (bound is not null && value.Width > 0 && Numbers.Round(bound.Value, digits) == rounded)
        {
            var side = value switch
            {
                _ when value.Lower > bound.Value => "just above",
                _ when value.Upper < bound.Value => "just below",
                _ => "about",
            };
            return $"{side} {Numbers.Exact(bound.Value)}";
        }

        // Only the exact 1 may be called 1.
        return rounded == 1 && value.Width > 0 ? "about 1" : Numbers.Exact(rounded);
    }
}
