namespace Mdp.Solvers;

/// <summary>A double with an exponent of its own, so that a product of many probabilities never underflows.</summary>
internal readonly struct WideDouble : IPositiveNumber<WideDouble>
{
    /// <summary>A shift by more bits than this takes any mantissa out of the range of doubles.</summary>
    private const long MaxShift = 4000;

    /// <summary>0, or at least 1 and below 2.</summary>
    private readonly double mantissa;
    private readonly long exponent;

    private WideDouble(double value, long scale)
    {
        var own = value == 0 ? 0 : Math.ILogB(value);
        mantissa = Math.ScaleB(value, -own);
        exponent = scale + own;
    }

    public bool IsZero => mantissa == 0;

    public long Cost => 1;

    public static WideDouble From(double value) => new(value, 0);

    public static WideDouble operator +(WideDouble a, WideDouble b)
    {
        if (a.IsZero || b.IsZero)
        {
            return a.IsZero ? b : a;
        }

        var (larger, smaller) = a.exponent < b.exponent ? (b, a) : (a, b);
        var shift = (int)Math.Max(smaller.exponent - larger.exponent, -MaxShift);
        return new(larger.mantissa + Math.ScaleB(smaller.mantissa, shift), larger.exponent);
    }

    public static WideDouble operator *(WideDouble a, WideDouble b) => new(a.mantissa * b.mantissa, a.exponent + b.exponent);

    public static WideDouble operator /(WideDouble a, WideDouble b) => new(a.mantissa / b.mantissa, a.exponent - b.exponent);

    public int CompareTo(WideDouble other) =>
        IsZero || other.IsZero || exponent == other.exponent ? mantissa.CompareTo(other.mantissa) : exponent.CompareTo(other.exponent);

    public double ToDouble() => Math.ScaleB(mantissa, (int)Math.Clamp(exponent, -MaxShift, MaxShift));
}
