using System.Runtime.Intrinsics;

namespace Mdp.Solvers;

/// <summary>What the two lanes of a sweep hold, and which choice it takes.</summary>
internal interface IChoiceRule
{
    /// <summary>What a choice starts from, given bounds on what it earns by leaving the block.</summary>
    static abstract Vector128<double> Earned(Vector128<double> constant);

    static abstract Vector128<double> Better(Vector128<double> a, Vector128<double> b);
}

/// <summary>A lower and an upper bound on a maximum.</summary>
internal readonly struct MaxBounds : IChoiceRule
{
    public static Vector128<double> Earned(Vector128<double> constant) => constant;

    public static Vector128<double> Better(Vector128<double> a, Vector128<double> b) => Vector128.MaxNative(a, b);
}

/// <summary>A lower and an upper bound on a minimum.</summary>
internal readonly struct MinBounds : IChoiceRule
{
    public static Vector128<double> Earned(Vector128<double> constant) => constant;

    public static Vector128<double> Better(Vector128<double> a, Vector128<double> b) => Vector128.MinNative(a, b);
}

/// <summary>The reward so far and the chance of still being in the block, each at its greatest under any strategy.</summary>
internal readonly struct MaxRewardAndStay : IChoiceRule
{
    public static Vector128<double> Earned(Vector128<double> constant) => Vector128.Create(constant[1], 0);

    public static Vector128<double> Better(Vector128<double> a, Vector128<double> b) => Vector128.MaxNative(a, b);
}

/// <summary>The same two numbers for the strategy that leaves soonest. Any strategy's value is an upper bound on a minimum.</summary>
internal readonly struct SoonestExit : IChoiceRule
{
    public static Vector128<double> Earned(Vector128<double> constant) => MaxRewardAndStay.Earned(constant);

    public static Vector128<double> Better(Vector128<double> a, Vector128<double> b) => b[1] < a[1] ? b : a;
}
