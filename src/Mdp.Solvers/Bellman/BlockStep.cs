using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Mdp.Solvers;

/// <summary>
/// The back end for sweeps of a <see cref="Block"/>, where nearly all the time goes. A block has no self-loops and no infinite values,
/// so a choice is a plain sum. The sweep rounds the best one.
/// </summary>
internal ref struct BlockStep<TRule>(Block block, Span<Vector128<double>> current) : IStateBackend
    where TRule : struct, IChoiceRule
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
