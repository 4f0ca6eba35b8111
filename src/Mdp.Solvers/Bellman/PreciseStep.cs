using System.Runtime.Intrinsics;

namespace Mdp.Solvers;

/// <summary>The back end for policy iteration: the value of a block's choice in the numbers of an elimination.</summary>
/// <param name="values">Each node's value.</param>
/// <param name="constant">What the choice earns, and gets by leaving the block.</param>
/// <param name="exit">Its probability of leaving.</param>
internal struct PreciseStep<T>(T[] values, double constant, double exit) : IChoiceBackend
    where T : struct, IPositiveNumber<T>
{
    private T sum = T.From(constant);
    private T mass = T.From(exit);

    /// <summary>The rounded probabilities need not sum to 1. They are scaled here as the elimination scales them.</summary>
    public readonly T Value => sum / mass;

    public void Add(int target, Vector128<double> probability)
    {
        var weight = T.From(probability[0]);
        sum += weight * values[target];
        mass += weight;
    }
}
