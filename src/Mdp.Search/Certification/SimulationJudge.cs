using Mdp.Core;
using Mdp.Learning;
using Mdp.Solvers;

namespace Mdp.Search;

/// <summary>
/// Judges trees whose chains are too large to solve. Without a confidence a tree keeps its proved bounds, and only says what it needs.
/// </summary>
internal sealed class SimulationJudge(Tolerance tolerance, double? confidence, StageContext context)
{
    private const int MostRuns = 1_000_000;
    private const int RunsWithoutConfidence = 2048;
    private const int RunsOfGlance = 256;
    private const long WorkOfGlance = 2_000_000;

    /// <summary>Whether a feasible number of runs can tell the reference from the worst value that passes. For a rare event it cannot.</summary>
    private bool CanTell
    {
        get
        {
            var aim = tolerance.Attainable();
            var reference = aim.Goal.Hoped(aim.Reference);
            var gap = Math.Abs(aim.WorstValue() - reference);
            return !aim.Goal.IsReward && 10 * ((reference * (1 - reference) / (gap * gap)) + (1 / gap)) <= MostRuns;
        }
    }

    /// <summary>A tree by its simulated bounds; null where simulation cannot tell.</summary>
    /// <param name="proved">The tree, undecided.</param>
    /// <param name="attempt">A number that no other tree of this analysis has.</param>
    public CertifiedTree? Sample(CertifiedTree proved, int attempt)
    {
        var options = confidence is { } given ? new SimulationOptions { Confidence = given } : new SimulationOptions();
        return Sample(proved.Tree, proved.Chain, options with { Attempt = attempt }, confidence is null ? RunsWithoutConfidence : MostRuns);
    }

    /// <summary>What may be said of a tree.</summary>
    public CertifiedTree Verdict(CertifiedTree proved, CertifiedTree? sampled) => confidence is not null
        ? sampled ?? proved
        : new CertifiedTree(proved.Tree, proved.Chain, tolerance) { NeedsConfidence = sampled is { Suffices: true } };

    /// <summary>
    /// Whether a few runs leave a tree a chance to pass, and show it to lose less than <paramref name="loss"/>. This proves nothing.
    /// </summary>
    public bool IsPromising(DecisionTree tree, Solution optimum, double loss)
    {
        var brief = new SolverOptions { Precision = 0.1, MaxNewStates = 0, MaxWork = 1 };
        var chain = CanTell ? Solver.Evaluate(optimum, tree.ToStrategy(), brief, context.Quiet) : null;
        return chain is { IsClosed: false } && Sample(tree, chain, new SimulationOptions { MaxWork = WorkOfGlance }, RunsOfGlance) is { } seen
            && (seen.Suffices || seen.IsUndecided) && Math.Abs(tolerance.Goal.Sure(seen.Chain.Value) - tolerance.Goal.Sure(optimum.Value)) < loss;
    }

    private CertifiedTree? Sample(DecisionTree tree, InducedChain chain, SimulationOptions options, int mostRuns)
    {
        options = options with { IsEnough = sampled => sampled.Runs >= mostRuns || !new CertifiedTree(tree, sampled, tolerance).IsUndecided };
        return CanTell ? new CertifiedTree(tree, Solver.Simulate(chain, options, context.Quiet), tolerance) : null;
    }
}
