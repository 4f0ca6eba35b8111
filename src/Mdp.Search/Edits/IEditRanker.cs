using System.Runtime.Intrinsics;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>A tree or subtree, and what it gains to first order by each of the two costs of a <see cref="DecisionSample"/>.</summary>
internal readonly record struct ScoredTree(Vector128<double> Gain, CompiledTree Tree);

/// <summary>Lists the most promising edits of a tree. Each thread has its own.</summary>
internal interface IEditRanker
{
    /// <summary>Promising neighbours of a tree.</summary>
    /// <param name="tree">The tree.</param>
    /// <param name="room">The most tests that an edit may add.</param>
    /// <param name="breadth">Scales how many neighbours are listed.</param>
    /// <param name="banned">A feature that no edit may bring in.</param>
    /// <param name="offset">A number from 0 to 1, which picks the sample of decisions.</param>
    List<ScoredTree> Propose(CompiledTree tree, int room, int breadth, int? banned, double offset);
}
