using System.Globalization;

namespace Mdp.Core;

/// <summary>Numbers as text, the same in every locale. An exponent is used only below 0.0001 and from 10^15.</summary>
internal static class Numbers
{
    public static string Exact(double value) => value.ToString("R", CultureInfo.InvariantCulture)
        .Replace("E-0", "e-", StringComparison.Ordinal).Replace("E+", "e", StringComparison.Ordinal).Replace('E', 'e');

    public static string Whole(long value) => value.ToString(CultureInfo.InvariantCulture);

    public static string Count(long value) => value.ToString("N0", CultureInfo.InvariantCulture);

    /// <summary>A count with its noun, as in "1 node" and "1,200 nodes".</summary>
    public static string Count(long value, string noun) => $"{Count(value)} {noun}{(value == 1 ? "" : "s")}";

    /// <summary>Rounds to some significant digits, unless that would overflow.</summary>
    public static double Round(double value, int digits)
    {
        var rounded = double.Parse(value.ToString("G" + Whole(digits), CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
        return double.IsFinite(rounded) ? rounded : value;
    }

    public static string Short(double value, int digits = 6) => Exact(Round(value, digits));

    /// <summary>A share as a percentage, rounded up so that an error is never understated by more than the last bits of a double.</summary>
    public static string Percent(double share) => Directed(Round(share * 100, 12), 3, up: true) + "%";

    /// <summary>Rounds to some significant digits in one direction, so that a bound stays a bound.</summary>
    public static string Directed(double value, int digits, bool up)
    {
        var rounded = Round(value, digits);
        if (up ? rounded >= value : rounded <= value)
        {
            return Exact(rounded);
        }

        var unit = Math.Pow(10, Math.Floor(Math.Log10(Math.Abs(value))) - digits + 1);
        return unit > 0 ? Short(up ? rounded + unit : rounded - unit, digits) : Exact(value);
    }

    /// <summary>A probability below 1 from its logarithm to base 10, to three digits, however tiny. It takes more digits to stay below 1.</summary>
    public static string Chance(double log10)
    {
        const int Digits = 3;
        const int MostDigits = 15;
        const int LeastDoubleExponent = -300;
        if (log10 < LeastDoubleExponent)
        {
            // What would round to 10 is written as 1, with the next exponent.
            const double RoundsUp = 1e-4;
            var exponent = Math.Floor(log10 + RoundsUp);
            return $"{Short(Math.Pow(10, log10 - exponent), Digits)}e{Whole((long)exponent)}";
        }

        var value = Math.Pow(10, log10);
        return Short(value, Enumerable.Range(Digits, MostDigits - Digits).FirstOrDefault(digits => Round(value, digits) < 1, MostDigits));
    }
}
