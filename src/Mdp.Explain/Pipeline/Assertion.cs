using Mdp.Core;

namespace Mdp.Explain;

/// <summary>
/// Checks a claim and, where it fails, explains it with bounded work: a few times that of exploring the model, or a few seconds' worth.
/// The work is counted, so the message is the same on every machine.
/// </summary>
internal static class Assertion
{
    /// <summary>An explanation may store this many states, or as many as the check did.</summary>
    private const int LeastStates = 150_000;

    /// <summary>The <see cref="Budget.MaxWork"/> of each search: under a second's worth, and more for each branch of the model.</summary>
    private const long LeastWork = 150_000_000;
    private const long WorkPerBranch = 80;

    /// <summary>Null if the claim is proved.</summary>
    public static BoundAssertionException? FailureOf(Analysis analysis)
    {
        if (!analysis.Objective.IsClaim)
        {
            throw new InvalidOperationException(
                $"The property {analysis.Objective} has no bound to assert. Give it one, as in P<=0.01 or AtMost(0.01).");
        }

        if (analysis.IsDirect)
        {
            var verdict = analysis.Decide();
            return FailureOf(new CheckResult(analysis.Settings, verdict), () => Explain(analysis, verdict));
        }

        var answer = analysis.Answer(analysis.Settings.Strategy);
        var behind = answer.Focus is null ? null : analysis.Behind(answer);
        return FailureOf(new CheckResult(analysis.Settings, answer), () => behind is null ? null : Explain(behind, behind.Decide()));
    }

    private static BoundAssertionException? FailureOf(CheckResult check, Func<Explanation?> explain)
    {
        var explanation = check.Holds == false ? explain() : null;

        // The query behind a filter may be undecided after a stop, or hold where the filter does not. The check's words are then the ones to show.
        return check.Holds == true ? null : new(explanation?.Holds == false ? explanation.ToString() : check.ToString(), explanation);
    }

    private static Explanation Explain(Analysis analysis, Verdict verdict)
    {
        var budget = analysis.Context.Budget;
        var objective = analysis.Objective;
        var diagnosis = Diagnosis.Of(verdict, analysis, DiagnosisLimits.OfAssertion(verdict));

        // Where BRTDP has decided a number on a part of the model, exploring breadth first would not come to that part.
        var isPart = !verdict.Space.IsComplete && !objective.IsDecidedByOneRun && objective.Goal.CanBeSampled;
        budget.MaxStates = Math.Min(budget.MaxStates, Math.Max(LeastStates, verdict.Space.Count));
        var optimum = analysis.Solve(
            analysis.Settings.Strategy is null ? objective.WithOptionalMemory() : objective,
            analysis.ForTrees with { MaxWork = WorkFor(verdict.Space) },
            isPart ? analysis.Settings.Engine : Engine.ValueIteration);

        budget.MaxWork = WorkFor(optimum.Space);
        var pipeline = new Pipeline(analysis);
        var isWorthATree = optimum.Space.IsComplete || (isPart && optimum.Holds is not null);
        budget.WasWorkLimited = !isWorthATree;
        return isWorthATree ? pipeline.Explain(optimum, diagnosis) : pipeline.ExplainWithoutTree(optimum, diagnosis);
    }

    private static long WorkFor(StateSpace space) => LeastWork + (WorkPerBranch * space.Graph.BranchCount);
}
