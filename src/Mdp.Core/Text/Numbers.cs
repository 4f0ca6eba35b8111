using System.Globalization;

namespace Mdp.Core;

/// <summary>Numbers as text, the same in every locale.</summary>
internal static class Numbers
{
    public static string Exact(double value) => Tidy(value.ToString("R", CultureInfo.InvariantCulture));

    public static string Whole(long value) => value.ToString(CultureInfo.InvariantCulture);

    public static string Count(long value) => value.ToString("N0", CultureInfo.InvariantCulture);

    public static string Short(double value, int digits = 6) => Tidy(value.ToString("G" + Whole(digits), CultureInfo.InvariantCulture));

    /// <summary>A share as a percentage, rounded up so that an error is never understated.</summary>
    public static string Percent(double share) => Directed(share * 100, 3, up: true) + "%";

    /// <summary>Rounds to some significant digits in one direction, so that a bound stays a bound.</summary>
    public static string Directed(double value, int digits, bool up)
    {
        var text = Short(value, digits);
        var rounded = double.Parse(text, CultureInfo.InvariantCulture);
        if (!double.IsFinite(value) || (up ? rounded >= value : rounded <= value))
        {
            return text;
        }

        var unit = Math.Pow(10, Math.Floor(Math.Log10(Math.Abs(value))) - digits + 1);
        return Short(up ? rounded + unit : rounded - unit, digits);
    }

    private static string Tidy(string text) =>
        text.Replace("E-0", "e-", StringComparison.Ordinal).Replace("E+", "e", StringComparison.Ordinal).Replace('E', 'e');
}
