namespace Mdp.Solvers;

/// <summary>A double with an exponent of its own, so that a product of many probabilities never underflows.</summary>
internal readonly struct WideDouble : IPositiveNumber<WideDouble>
{
    private readonly double mantissa;
    private readonly long exponent;

    private WideDouble(double value, long scale)
    {
        var own = value == 0 ? 0 : Math.ILogB(value);
        (mantissa, exponent) = (Math.ScaleB(value, -own), scale + own);
    }

    public bool IsZero => mantissa == 0;

    public long Cost => 1;

    public static WideDouble From(double value) => new(value, 0);

    public static WideDouble operator +(WideDouble a, WideDouble b) => a.IsZero ? b : b.IsZero ? a
        : a.exponent < b.exponent ? b + a
        : new(a.mantissa + Math.ScaleB(b.mantissa, (int)Math.Max(b.exponent - a.exponent, -200)), a.exponent);

    public static WideDouble operator *(WideDouble a, WideDouble b) => new(a.mantissa * b.mantissa, a.exponent + b.exponent);

    public static WideDouble operator /(WideDouble a, WideDouble b) => new(a.mantissa / b.mantissa, a.exponent - b.exponent);

    public int CompareTo(WideDouble other) =>
        IsZero || other.IsZero || exponent == other.exponent ? mantissa.CompareTo(other.mantissa) : exponent.CompareTo(other.exponent);

    public double ToDouble() => Math.ScaleB(mantissa, (int)Math.Clamp(exponent, -4000, 4000));
}
