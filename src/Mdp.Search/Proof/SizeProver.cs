using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Search;

/// <summary>How far sizes were ruled out.</summary>
/// <param name="Nodes">No tree of fewer nodes meets the requirement.</param>
/// <param name="Stop">Why it went no further.</param>
/// <param name="Witness">A tree of that size which does, if one was met.</param>
internal sealed record SizeBound(int Nodes, ProofStop Stop, CertifiedTree? Witness = null);

/// <summary>Rules out one size after another. Where a tree leaves the explored states, it explores further and tries the size again.</summary>
internal sealed class SizeProver(TreeProblem problem, SearchResult found, long allowance, StageContext context)
{
    private readonly WorkMeter meter = WorkMeter.Within(context.Budget, allowance);
    private Solution optimum = found.Optimum;
    private SizeRefuter? refuter;

    public long Spent => meter.Spent;

    /// <summary>Rules out the sizes below <paramref name="end"/>, and reports each bound on the way.</summary>
    public SizeBound Prove(Requirement requirement, int end, Action<int>? report = null)
    {
        var nodes = 1;
        while (nodes < end && !context.Budget.IsSpent)
        {
            if (refuter?.Optimum != optimum)
            {
                refuter = new SizeRefuter(problem, optimum, [found.Best.Tree, .. found.Smaller], context);
            }

            var finding = refuter.Refute(nodes, requirement, meter);
            if (finding.Kind == FindingKind.RuledOut)
            {
                nodes += 2;
                report?.Invoke(nodes);
                continue;
            }

            if (finding.Candidate is not { } tree)
            {
                return new SizeBound(nodes, finding.Kind == FindingKind.TooClose ? ProofStop.TooClose : StopOnLimit());
            }

            var exploredBefore = optimum.Space.ExploredCount;
            var certified = Certify(tree);
            if (requirement.IsMetBy(certified.Chain))
            {
                return new SizeBound(nodes, ProofStop.Done, certified);
            }

            var hasGrown = optimum.Space.ExploredCount > exploredBefore;
            meter.Add(hasGrown ? Work.PreparingProof(optimum.Space.Count) : 0);
            if (!hasGrown || meter.IsOverdrawn)
            {
                return new SizeBound(nodes, context.Budget.WasSpent || meter.IsOverdrawn ? StopOnLimit() : ProofStop.TooClose);
            }
        }

        return new SizeBound(nodes, nodes < end ? ProofStop.Interrupted : ProofStop.Done);
    }

    /// <summary>The search's result with another best tree, on all the states that were explored.</summary>
    public SearchResult ResultWith(CertifiedTree best) => new(best, found.Smaller, optimum);

    public CertifiedTree Certify(DecisionTree tree)
    {
        var certified = problem.Certify(tree, optimum, context);
        optimum = optimum.On(certified.Chain.Space);
        meter.Add(Work.CheckingMember(certified.Chain.Graph.StateCount, certified.Chain.Work, optimum.Space.Count));
        return certified;
    }

    private ProofStop StopOnLimit() => context.Budget.WasSpent ? ProofStop.Interrupted : ProofStop.WorkLimit;
}
