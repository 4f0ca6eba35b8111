using Mdp.Core;
using Mdp.Solvers;

namespace Mdp.Explain;

/// <summary>Finds out whether a bound is broken only by unfair schedules. Each form of fairness admits fewer runs than the one before it.</summary>
internal sealed class FairnessSearch(Analysis analysis)
{
    /// <summary>Under fairness runs go on past their targets. So this many times the verdict's states may be stored, and at least so many.</summary>
    private const int Growth = 4;
    private const int LeastStates = 200_000;

    private readonly ChoiceRoles roles = analysis.Settings.Roles;

    /// <summary>Whether a direct objective is a bound on all strategies that more fairness could mend: it pays a schedule to stall.</summary>
    public static bool MayApplyTo(Analysis analysis) =>
        analysis.Settings is { Strategy: null, Roles.Fairness: not Fairness.States, Model: not ISourceModel { IsChain: true } }
        && analysis.Objective is { IsClaim: true, IsWitness: false, Goal: { IsReward: false } goal } objective
        && (goal.IsLongRun || (goal.StayingIsBest && !objective.Memories.Any(memory => memory is StepCounter { Bounds.Most: not null })));

    /// <summary>The weakest form under which what was asked is shown to hold; null if there is none, or it is not broken.</summary>
    /// <param name="verdict">The verdict on a direct objective, which may be the query behind what was asked.</param>
    /// <param name="analysis">The analysis of that objective.</param>
    public static Fairness? WeakestThatSuffices(Verdict verdict, Analysis analysis)
    {
        if (verdict.Holds != false || !MayApplyTo(analysis) || !HasLoopWithChoice(verdict.Space.Graph, analysis.Context.Budget))
        {
            return null;
        }

        try
        {
            return new FairnessSearch(analysis).Sufficient(verdict.Space).Cast<Fairness?>().FirstOrDefault();
        }
        catch (Exception failure) when (failure is not OutOfMemoryException)
        {
            // The verdict did not need the states past the targets, so a fault of the model in one must not cost the answer.
            return null;
        }
    }

    /// <summary>The same for an objective that is not direct.</summary>
    public static Fairness? WeakestThatSuffices(Answer answer, Analysis analysis) =>
        answer is { Holds: false, Focus: not null } && analysis.Behind(answer) is var behind && MayApplyTo(behind)
            ? WeakestThatSuffices(behind.Decide(), behind)
            : null;

    private static bool HasLoopWithChoice(SparseMdp graph, Budget budget) =>
        EndComponent.AllOf(graph, budget)?.Exists(loop => loop.States.Any(state => graph.ChoicesOf(state) > 1)) == true;

    /// <summary>The forms that suffice, weakest first. The strongest is tried first, since mostly not even that does.</summary>
    private IEnumerable<Fairness> Sufficient(StateSpace explored)
    {
        var mostStates = (int)Math.Clamp((long)Growth * explored.Count, LeastStates, int.MaxValue);
        var strongest = explored.Goal.IsLongRun
            ? SolveOn(explored, Fairness.States)
            : analysis.SolveAside(analysis.Model, Under(analysis.Objective, Fairness.States), analysis.ForAnswer, mostStates);
        if (strongest.Holds != true)
        {
            return [];
        }

        Fairness[] weaker = roles.NameAllParties(strongest.Space) ? [Fairness.Weak, Fairness.Strong] : [];
        return weaker.Where(form => form > roles.Fairness && SolveOn(strongest.Space, form).Holds == true).Append(Fairness.States)
            .Where(form => analysis.Settings.Answer is null || HoldsAsAsked(form));
    }

    private Objective Under(Objective objective, Fairness form) => objective.Assuming((roles with { Fairness = form }).AssumptionFor(analysis.Model));

    private Solution SolveOn(StateSpace space, Fairness form) =>
        Solver.Solve(space.With(space.Graph, Under(analysis.Objective, form)), analysis.ForAnswer, analysis.Context.Quiet);

    private bool HoldsAsAsked(Fairness form) =>
        new ModelChecker(analysis.Model, analysis.ForAnswer, analysis.Context.Quiet).Check(Under(analysis.Settings.Asked!, form)).Holds == true;
}
