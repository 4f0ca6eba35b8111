using Mdp.Core;

namespace Mdp.Search;

/// <summary>A tree with its estimated loss.</summary>
internal sealed class Candidate(CompiledTree tree, double loss)
{
    public CompiledTree Tree => tree;

    public double Loss => loss;

    /// <summary>How many edits of each kind have been tried on it.</summary>
    public int Breadth { get; set; }

    public bool IsCertified { get; set; }
}
