using System.Runtime.Intrinsics;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>A subtree, and what it gains to first order by each of the two costs of a <see cref="DecisionSample"/>.</summary>
internal readonly record struct ScoredTree(Vector128<double> Gain, CompiledTree Tree);

/// <summary>Which edits of a tree are wanted.</summary>
/// <param name="Room">The most tests that an edit may add.</param>
/// <param name="Breadth">Scales how many edits are listed.</param>
/// <param name="Banned">A feature that no edit may bring in.</param>
internal readonly record struct EditLimits(int Room, int Breadth, int? Banned);

/// <summary>Lists the most promising edits of the tree that its sample assumes. Each thread has its own.</summary>
internal interface IEditRanker
{
    /// <summary>The edited trees, with their gains.</summary>
    List<ScoredTree> Propose(CompiledTree tree, EditLimits limits);
}
