using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Mdp.Solvers;

/// <summary>The back end for one number in each state: a constant plus the expected number after a choice. The caller rounds it.</summary>
internal struct Expectation(double[] values, double constant = 0) : IChoiceBackend
{
    public double Sum { get; private set; } = constant;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int target, Vector128<double> probability) => Sum += probability[0] * values[target];
}
