using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Mdp.Solvers;

/// <summary>
/// The back end for sweeps of a <see cref="Block"/>, where nearly all the time goes. A block has no self-loops and no infinite values,
/// so a choice is a plain sum. The sweep rounds the best one.
/// </summary>
internal ref struct BlockStep<TRule>(Block block, Span<Vector128<double>> current) : IStateBackend
    where TRule : struct, IBlockRule
{
    private readonly ref Vector128<double> values = ref MemoryMarshal.GetReference(current);
    private readonly ref Vector128<double> constants = ref MemoryMarshal.GetArrayDataReference(block.Constant);
    private Vector128<double> sum;

    public static bool ReadsAhead => true;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Begin(nint choice) => sum = TRule.Earned(Unsafe.Add(ref constants, choice));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int target, Vector128<double> probability) => sum += Unsafe.Add(ref values, target) * probability;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Vector128<double> End(nint choice, int branches) => sum;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Vector128<double> Better(Vector128<double> a, Vector128<double> b) => TRule.Better(a, b);
}

/// <summary>What the two lanes of a sweep hold, and which choice it takes.</summary>
internal interface IBlockRule
{
    /// <summary>What a choice starts from, given bounds on what it earns by leaving the block.</summary>
    static abstract Vector128<double> Earned(Vector128<double> constant);

    static abstract Vector128<double> Better(Vector128<double> a, Vector128<double> b);
}

/// <summary>A lower and an upper bound on a maximum.</summary>
internal readonly struct MaxBounds : IBlockRule
{
    public static Vector128<double> Earned(Vector128<double> constant) => constant;

    public static Vector128<double> Better(Vector128<double> a, Vector128<double> b) => Vector128.MaxNative(a, b);
}

/// <summary>A lower and an upper bound on a minimum.</summary>
internal readonly struct MinBounds : IBlockRule
{
    public static Vector128<double> Earned(Vector128<double> constant) => constant;

    public static Vector128<double> Better(Vector128<double> a, Vector128<double> b) => Vector128.MinNative(a, b);
}

/// <summary>The reward so far and the chance of still being in the block, each at its greatest under any strategy.</summary>
internal readonly struct MaxRewardAndStay : IBlockRule
{
    public static Vector128<double> Earned(Vector128<double> constant) => Vector128.Create(constant[1], 0);

    public static Vector128<double> Better(Vector128<double> a, Vector128<double> b) => Vector128.MaxNative(a, b);
}

/// <summary>The same two numbers for the strategy that leaves soonest. Any strategy's value is an upper bound on a minimum.</summary>
internal readonly struct SoonestExit : IBlockRule
{
    public static Vector128<double> Earned(Vector128<double> constant) => MaxRewardAndStay.Earned(constant);

    public static Vector128<double> Better(Vector128<double> a, Vector128<double> b) => b[1] < a[1] ? b : a;
}
