using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Search;

/// <summary>How far sizes were ruled out.</summary>
/// <param name="Nodes">No tree of fewer nodes meets the requirement.</param>
/// <param name="Stop">Why it went no further.</param>
/// <param name="Witness">A tree of that size which does, if one was met.</param>
internal sealed record SizeBound(int Nodes, ProofStop Stop, CertifiedTree? Witness = null);

/// <summary>Rules out one size after another. Where a tree escapes into unexplored states, it explores those and tries the size again.</summary>
internal sealed class SizeProver(TreeProblem problem, SearchResult found, StageContext context)
{
    private Solution optimum = found.Optimum;
    private Refuter? refuter;

    /// <summary>Rules out the sizes below <paramref name="end"/>, and reports each bound on the way.</summary>
    public SizeBound Prove(Requirement requirement, int end, WorkMeter account, Action<int>? report = null)
    {
        var nodes = 1;
        while (nodes < end && !context.Budget.IsSpent)
        {
            refuter = refuter?.Optimum == optimum ? refuter : new Refuter(problem, optimum, [found.Best.Tree, .. found.Smaller], context);
            var verdict = refuter.Try(nodes, requirement, account);
            if (verdict.Finding == Finding.RuledOut)
            {
                nodes += 2;
                report?.Invoke(nodes);
                continue;
            }

            if (verdict.Candidate is not { } tree)
            {
                return new SizeBound(nodes, verdict.Finding == Finding.TooClose ? ProofStop.TooClose : StopOnLimit());
            }

            var (explored, certified) = (optimum.Space.ExploredCount, Certify(tree, account));
            if (requirement.IsMetBy(certified.Chain))
            {
                return new SizeBound(nodes, ProofStop.Done, certified);
            }

            var hasGrown = optimum.Space.ExploredCount > explored;
            account.Add(hasGrown ? Work.PreparingProof(optimum.Space.Count) : 0);
            if (!hasGrown || account.IsOverdrawn)
            {
                return new SizeBound(nodes, context.Budget.WasSpent || account.IsOverdrawn ? StopOnLimit() : ProofStop.TooClose);
            }
        }

        return new SizeBound(nodes, nodes < end ? ProofStop.Interrupted : ProofStop.Done);
    }

    /// <summary>The result with another best tree, on all the states that were explored.</summary>
    public SearchResult With(CertifiedTree best) => new(best, found.Smaller, optimum);

    public CertifiedTree Certify(DecisionTree tree, WorkMeter account)
    {
        var certified = problem.Certify(tree, optimum, context);
        optimum = optimum.On(certified.Chain.Space);
        account.Add(Work.CheckingMember(certified.Chain.Graph.StateCount, certified.Chain.Work, optimum.Space.Count));
        return certified;
    }

    private ProofStop StopOnLimit() => context.Budget.WasSpent ? ProofStop.Interrupted : ProofStop.WorkLimit;
}
