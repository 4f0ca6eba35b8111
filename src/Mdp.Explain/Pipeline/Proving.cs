using Mdp.Core;
using Mdp.Search;

namespace Mdp.Explain;

/// <summary>Adds a proof of size to an explanation that is otherwise finished, so that a stop during the proof takes nothing from it.</summary>
internal sealed class Proving(Settings settings, TreeProblem problem, ProgressTracker progress, StageContext context) : IProgress<int>
{
    /// <summary>The proof for a larger tree seldom ends before a time limit, so the smallest sizes of the curve are proved first.</summary>
    private const int MostNodesProvedSoon = 9;
    private const long WorkOnCurveFirst = 200_000_000;

    /// <param name="found">The search's result.</param>
    /// <param name="describe">Makes the explanation of a result.</param>
    public Explanation Explain(SearchResult found, Func<SearchResult, Explanation> describe)
    {
        var explanation = describe(found);
        progress.Begin(Stage.Proving);
        var options = settings.TimeLimit is null ? new ProofOptions() : new() { MaxWork = long.MaxValue };
        var early = settings.TimeLimit is not null && found.Best.Tree.Size > MostNodesProvedSoon
            ? SizeProof.BestOfEachSize(problem, found, new() { MaxWorkForCurve = WorkOnCurveFirst }, context)
            : [];
        var proof = SizeProof.Find(problem, found, options, this, context);
        if (proof.Result != found)
        {
            progress.Report(proof.Result.Best);
            explanation = describe(proof.Result);
            progress.Begin(Stage.Proving);
        }

        var late = SizeProof.BestOfEachSize(problem, proof.Result, options, context);
        explanation.Proof = proof;
        explanation.Curve = Marked(explanation.Curve, late.Count < early.Count ? early : late);
        return explanation;
    }

    public void Report(int value) => progress.Proved(value);

    /// <summary>The curve with the proved trees in place of its first points. It still ends with the tree of the verdict.</summary>
    private List<CurvePoint> Marked(IReadOnlyList<CurvePoint> curve, IReadOnlyList<CertifiedTree> bestOfSize)
    {
        var last = curve[^1];
        var provedNodes = (2 * bestOfSize.Count) - 1;
        var goal = problem.RandomPlay.Chain.Space.Goal.Asked;
        var marked = bestOfSize.DistinctBy(best => best.Tree.Size).Where(best => best.Tree.Size < last.Tree.Size).OrderBy(best => best.Tree.Size)
            .Select(best => new CurvePoint(best.Tree, best.Chain.Value, best.Error) { IsProvedBest = true }).ToList();
        foreach (var point in curve.SkipLast(1).Where(point => point.Tree.Size > provedNodes))
        {
            if (marked.Count == 0 || goal.IsBetter(goal.Pessimistic(point.Achieved), goal.Pessimistic(marked[^1].Achieved)))
            {
                marked.Add(point);
            }
        }

        return [.. marked, new CurvePoint(last.Tree, last.Achieved, last.Error) { IsProvedBest = bestOfSize.Any(best => best.Tree == last.Tree) }];
    }
}
