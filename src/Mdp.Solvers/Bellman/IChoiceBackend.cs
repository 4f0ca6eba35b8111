using System.Runtime.Intrinsics;

namespace Mdp.Solvers;

/// <summary>What a <see cref="Bellman"/> step does with the branches of one choice.</summary>
internal interface IChoiceBackend
{
    /// <summary>
    /// Whether it is always given two branches, of which those that the choice lacks have the probability 0. Most choices have at most two,
    /// in no order that a processor could predict, so this is faster. All values must then be finite, and the graph's branches padded.
    /// </summary>
    static virtual bool ReadsAhead => false;

    /// <param name="target">The branch's target.</param>
    /// <param name="probability">Its probability, in both lanes: one for a lower bound, and one for an upper.</param>
    void Add(int target, Vector128<double> probability);
}

/// <summary>What a <see cref="Bellman"/> step does with all the choices of a state.</summary>
internal interface IStateBackend : IChoiceBackend
{
    void Begin(nint choice);

    /// <summary>The value of the choice whose branches were added.</summary>
    Vector128<double> End(nint choice, int branches);

    Vector128<double> Better(Vector128<double> a, Vector128<double> b);
}
