using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>The back end for a step bound: bounds on the value of taking a choice once, from the values of the round before.</summary>
/// <param name="before">Those values. Every successor must have one.</param>
/// <param name="rewards">What each choice earns; null if nothing is earned on the way.</param>
/// <param name="outwards">The rounding of the widest choice.</param>
internal ref struct RoundStep<TRule>(Interval[] before, double[]? rewards, Vector128<double> outwards) : IStateBackend
    where TRule : struct, IChoiceRule
{
    private readonly ref Interval values = ref MemoryMarshal.GetArrayDataReference(before);
    private Mean mean;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Begin(nint choice) => mean.Start(0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int target, Vector128<double> probability) =>
        mean.Add(Unsafe.As<Interval, Vector128<double>>(ref Unsafe.Add(ref values, target)), probability);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Vector128<double> End(nint choice, int branches)
    {
        var value = branches == 1 ? mean.Greatest : mean.Clamp((mean.Sum * outwards) + Vector128.Create(-Rounding.Tiny, Rounding.Tiny));
        return rewards is not null && rewards[choice] > 0 ? (value + Vector128.Create(rewards[choice])) * outwards : value;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Vector128<double> Better(Vector128<double> a, Vector128<double> b) => TRule.Better(a, b);
}
