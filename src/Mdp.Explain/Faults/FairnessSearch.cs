using Mdp.Core;
using Mdp.Solvers;

namespace Mdp.Explain;

/// <summary>Finds out whether a bound is broken only by unfair schedules. Each form of fairness admits fewer runs than the one before it.</summary>
internal static class FairnessSearch
{
    /// <summary>Under fairness runs go on past their targets, which takes more states: this many times as many may be stored, or this many.</summary>
    private const int Growth = 4;
    private const int LeastStates = 200_000;

    /// <summary>Whether a direct objective is a bound on all strategies that more fairness could mend: it pays a schedule to stall.</summary>
    public static bool MayApplyTo(Analysis analysis) =>
        analysis.Settings is { Strategy: null, Answer: null, Roles.Fairness: not Fairness.States, Model: not ISourceModel { IsChain: true } }
        && analysis.Objective is { IsClaim: true, IsWitness: false, Goal: { IsReward: false } goal } objective
        && (goal.IsLongRun || (goal.StayingIsBest && !objective.Memories.Any(memory => memory is StepCounter { Bounds.Most: not null })));

    /// <summary>The weakest form under which the bound is shown to hold; null if there is none, or the bound is not broken.</summary>
    public static Fairness? WeakestThatSuffices(Verdict verdict, Analysis analysis)
    {
        if (verdict.Holds != false || !MayApplyTo(analysis) || !HasLoopWithChoice(verdict.Space.Graph, analysis.Context.Budget))
        {
            return null;
        }

        var roles = analysis.Settings.Roles;
        var mostStates = (int)Math.Clamp((long)Growth * verdict.Space.Count, LeastStates, int.MaxValue);
        try
        {
            var strongest = verdict.Space.Goal.IsLongRun
                ? On(verdict.Space, Fairness.States)
                : analysis.SolveAside(Under(Fairness.States), analysis.ForAnswer, mostStates);
            if (strongest.Holds != true)
            {
                return null;
            }

            Fairness[] weaker = roles.NameAllParties(strongest.Space) ? [Fairness.Weak, Fairness.Strong] : [];
            return weaker.Where(form => form > roles.Fairness).FirstOrDefault(form => On(strongest.Space, form).Holds == true, Fairness.States);
        }
        catch (Exception failure) when (failure is not OutOfMemoryException)
        {
            // The verdict did not need the states past the targets, so a fault of the model in one must not cost the answer.
            return null;
        }

        Objective Under(Fairness form) => analysis.Objective.Assuming((roles with { Fairness = form }).AssumptionFor(analysis.Model));

        Solution On(StateSpace space, Fairness form) =>
            Solver.Solve(space.With(space.Graph, Under(form)), analysis.ForAnswer, analysis.Context.Quiet);
    }

    private static bool HasLoopWithChoice(SparseMdp graph, Budget budget) =>
        EndComponent.AllOf(graph, budget)?.Exists(loop => loop.States.Any(state => graph.ChoicesOf(state) > 1)) == true;
}
