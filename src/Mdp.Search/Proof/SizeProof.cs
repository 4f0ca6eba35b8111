using Mdp.Core;

namespace Mdp.Search;

/// <summary>A proved lower bound on the size of every passing tree of one form, over the tests that a search may use. Immutable.</summary>
public sealed class SizeProof
{
    private SizeProof(SearchResult result, SizeBound passing, SizeBound? withinError)
    {
        Result = result;
        FewestNodes = passing.Nodes;
        FewestNodesWithinError = withinError?.Nodes;
        Stop = (withinError ?? passing).Stop;
        IsAttained = (withinError ?? passing).Witness is not null;
    }

    /// <summary>No tree of fewer nodes passes.</summary>
    public int FewestNodes { get; }

    /// <summary>
    /// Where random play breaks the bound, one leaf passes, and the search aims at the worst case. No tree of fewer nodes than this then breaks
    /// the bound and comes within the error of it. Otherwise <see langword="null"/>.
    /// </summary>
    public int? FewestNodesWithinError { get; }

    /// <summary>Whether a tree is known that has as few nodes as the bound, and achieves what the search aims at.</summary>
    public bool IsAttained { get; }

    /// <summary>Whether a tree passes by breaking the bound, or by meeting one that speaks of some strategy, and not by its error.</summary>
    public bool IsAboutBound { get; private init; }

    /// <summary>Why the proof ended.</summary>
    public ProofStop Stop { get; }

    /// <summary>The search's result, unless the proof met a tree that solves the problem better.</summary>
    public SearchResult Result { get; }

    /// <summary>Rules out the sizes below that of a search's tree, or up to it if that tree falls short.</summary>
    /// <param name="problem">What a tree has to achieve.</param>
    /// <param name="found">The search's result.</param>
    /// <param name="options">How far to go.</param>
    /// <param name="progress">Told of each higher bound, on the calling thread.</param>
    /// <param name="context">A stop gives the bound so far.</param>
    public static SizeProof Find(TreeProblem problem, SearchResult found, ProofOptions? options = null, IProgress<int>? progress = null,
        StageContext? context = null)
    {
        ArgumentNullException.ThrowIfNull(problem);
        ArgumentNullException.ThrowIfNull(found);
        RequireProvable(problem.Optimum.Space.Objective);
        options ??= new();
        context ??= new();
        var best = found.Best;
        var prover = new SizeProver(problem, found, options.MaxWork, context);
        var requirement = new MeetingTolerance(problem.Tolerance, found.Optimum.Space);

        var isMet = requirement.IsMetBy(best.Chain);
        var end = isMet ? best.Tree.Size : (problem.MostNodes ?? best.Tree.Size) + 1;
        var bound = prover.Prove(requirement, end, nodes =>
        {
            context.Log($"No tree of fewer than {nodes} nodes will do, by {prover.Spent} units of work");
            progress?.Report(nodes);
        });

        // Under a limit on nodes the best tree is wanted and not the smallest, and an imitation must agree with its strategy too.
        var keepsTree = problem.Imitates || (problem.Options.MaxNodes is not null && isMet);
        var result = bound.Witness is { } witness && !keepsTree ? prover.ResultWith(witness) : found;
        if (isMet && bound.Nodes == best.Tree.Size)
        {
            bound = bound with { Witness = best };
        }

        return problem.Tolerance.AimsAtWorstCase
            ? new SizeProof(result, new SizeBound(1, ProofStop.Done), bound) { IsAboutBound = true }
            : new SizeProof(result, bound, null) { IsAboutBound = problem.Tolerance.BoundToShow is not null };
    }

    /// <summary>
    /// For 1, 3, 5 and more nodes, up to the size of a search's tree and as far as the work goes, a tree that no other of at most that
    /// size beats by more than twice the precision. A size that gains nothing repeats the tree before it.
    /// </summary>
    /// <param name="problem">The problem. Where doing better than a given strategy is an error too, no tree is called best.</param>
    /// <param name="found">The search's result.</param>
    /// <param name="options">How far to go.</param>
    /// <param name="context">A stop gives the sizes so far.</param>
    public static IReadOnlyList<CertifiedTree> BestOfEachSize(TreeProblem problem, SearchResult found, ProofOptions? options = null,
        StageContext? context = null)
    {
        ArgumentNullException.ThrowIfNull(problem);
        ArgumentNullException.ThrowIfNull(found);
        RequireProvable(problem.Optimum.Space.Objective);
        return problem.IsTwoSided ? [] : new BestTrees(problem, found, (options ?? new()).MaxWorkForCurve, context ?? new()).Find();
    }

    /// <summary>The bounds on a family of trees follow runs until they end.</summary>
    private static void RequireProvable(Objective objective)
    {
        if (objective.Goal.IsLongRun)
        {
            throw new UnsupportedInputException("a proof of size is not supported for general LTL, fairness or a long-run average");
        }
    }
}
