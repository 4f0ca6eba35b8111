using Mdp.Core;
using Mdp.Learning;
using Mdp.Solvers;

namespace Mdp.Search;

/// <summary>
/// Statistical model checking, for trees whose chains are too large to solve. Each simulation draws its share of the risk from the context's
/// <see cref="ConfidenceAccount"/>, so the confidence holds for whichever tree is returned in the end.
/// </summary>
/// <param name="tolerance">What passes.</param>
/// <param name="confidence">The caller's confidence. Without one, a tree keeps its proved bounds, and only says that it needs one.</param>
/// <param name="context">The analysis.</param>
/// <param name="earlierSimulations">How many shares an earlier stage has drawn.</param>
internal sealed class SimulationChecker(Tolerance tolerance, double? confidence, StageContext context, int earlierSimulations = 0)
{
    private const int MostRuns = 1_000_000;
    private const int RunsWithoutConfidence = 2048;
    private const int RunsOfQuickEstimate = 256;
    private const long WorkOfQuickEstimate = 2_000_000;

    /// <summary>Whether a feasible number of runs can tell the reference from the worst value that passes. For a rare event it cannot.</summary>
    private bool IsFeasible
    {
        get
        {
            var aim = tolerance.Attainable();
            var reference = aim.Goal.Optimistic(aim.Reference);
            var gap = Math.Abs(aim.WorstValue() - reference);
            var variance = reference * (1 - reference);

            // Roughly what Bernstein's inequality asks for at a usual confidence.
            var runs = 10 * ((variance / (gap * gap)) + (1 / gap));
            return aim.Goal.CanBeSampled && runs <= MostRuns;
        }
    }

    /// <summary>Without a confidence, simulation can only advise giving one. Bounded work is not spent on that.</summary>
    private bool IsOnlyAdvice => confidence is null && context.Budget.MaxWork is not null;

    /// <summary>An undecided tree with its simulated bounds; null where simulation cannot tell.</summary>
    public CertifiedTree? Simulate(CertifiedTree proved)
    {
        if (!IsFeasible || IsOnlyAdvice)
        {
            return null;
        }

        var overall = confidence ?? new SimulationOptions().Confidence;
        var number = context.Budget.Confidence.Draw(after: earlierSimulations);
        var own = Math.BitIncrement(1 - ((1 - overall) * ConfidenceAccount.ShareOf(number)));
        if (own >= 1)
        {
            return null;
        }

        // A tree may have been picked because of earlier runs, so its own must be new ones.
        var withNewRuns = context.QuietWithSeed((int)StateTable.Hash([(ulong)context.Seed, (ulong)number]));
        var options = Until(confidence is null ? RunsWithoutConfidence : MostRuns, proved.Tree) with { Confidence = own };
        var simulated = Solver.Simulate(proved.Chain, options, withNewRuns);
        return new CertifiedTree(proved.Tree, proved.Chain.Sampled(simulated.Value, overall, simulated.Runs), tolerance);
    }

    /// <summary>What may be said of a tree: its simulated bounds only if the caller gave a confidence.</summary>
    public CertifiedTree Verdict(CertifiedTree proved, CertifiedTree? simulated) => confidence is not null
        ? simulated ?? proved
        : new CertifiedTree(proved.Tree, proved.Chain, tolerance) { NeedsConfidence = simulated is { Suffices: true } };

    /// <summary>
    /// Whether a few runs leave a tree a chance to pass, and show it to lose less than <paramref name="loss"/>.
    /// No verdict rests on this, so it draws nothing from the account.
    /// </summary>
    public bool IsPromising(DecisionTree tree, Solution optimum, double loss)
    {
        if (!IsFeasible || IsOnlyAdvice)
        {
            return false;
        }

        var unsolved = new SolverOptions { Precision = 0.1, MaxNewStates = 0, MaxWork = 1 };
        var chain = Solver.Evaluate(optimum, tree.ToStrategy(), unsolved, context.Quiet);
        if (chain.IsClosed)
        {
            return false;
        }

        var options = Until(RunsOfQuickEstimate, tree) with { MaxWork = WorkOfQuickEstimate };
        var seen = new CertifiedTree(tree, Solver.Simulate(chain, options, context.Quiet), tolerance);
        var seenLoss = Math.Abs(tolerance.Goal.Pessimistic(seen.Chain.Value) - tolerance.Goal.Pessimistic(optimum.Value));
        return (seen.Suffices || seen.IsUndecided) && seenLoss < loss;
    }

    /// <summary>Simulates until the tree is decided, or there are this many runs.</summary>
    private SimulationOptions Until(int mostRuns, DecisionTree tree) =>
        new() { IsEnough = chain => chain.Runs >= mostRuns || !new CertifiedTree(tree, chain, tolerance).IsUndecided };
}
