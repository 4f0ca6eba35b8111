namespace Mdp.Core;

/// <summary>Multiplicative hashing of 64-bit words.</summary>
internal static class Hashing
{
    /// <summary>2^64 divided by the golden ratio. Multiplying by it spreads neighbouring numbers over the high bits.</summary>
    public const ulong GoldenRatio = 0x9E3779B97F4A7C15;

    /// <summary>A one-to-one scrambling of a word.</summary>
    public static ulong Mix(ulong value)
    {
        value = (value ^ (value >> 31)) * GoldenRatio;
        return (value ^ (value >> 29)) * GoldenRatio;
    }
}
