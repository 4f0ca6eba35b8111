using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Mdp.Solvers;

/// <summary>
/// A weighted sum of intervals, with the least and the greatest of them. Their mean lies between those two, however it was rounded.
/// So a mean is a point at 0 or 1 exactly where all that it averages is, which decides those values on the graph alone.
/// </summary>
internal struct Mean
{
    public Vector128<double> Sum;
    public Vector128<double> Least;
    public Vector128<double> Greatest;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Start(double constant)
    {
        Sum = Vector128.Create(constant);
        Least = Vector128.Create(double.PositiveInfinity);
        Greatest = Vector128<double>.Zero;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(Vector128<double> value, Vector128<double> probability)
    {
        Sum += value * probability;
        Least = Vector128.MinNative(Least, value);
        Greatest = Vector128.MaxNative(Greatest, value);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Vector128<double> Clamp(Vector128<double> rounded) => Vector128.MinNative(Vector128.MaxNative(rounded, Least), Greatest);
}
