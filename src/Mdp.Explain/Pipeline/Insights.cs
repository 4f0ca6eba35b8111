using Mdp.Core;
using Mdp.Importance;
using Mdp.Learning;
using Mdp.Search;

namespace Mdp.Explain;

/// <summary>Works out why each part of the chosen tree matters, and puts the explanation together.</summary>
internal sealed class Insights(Settings settings, TreeProblem problem, SearchResult found, StageContext context)
{
    private const double CurvePrecision = 1e-4;
    private const double FlipPrecision = 1e-3;

    private readonly CertifiedTree best = found.Best;
    private readonly StateSpace space = found.Best.Chain.Space;
    private readonly TreePolicy policy = (TreePolicy)found.Best.Tree.ToStrategy().PolicyOn(found.Best.Chain.Space);
    private readonly TreeSurvey survey = new(found.Optimum, context) { IsBrief = found.Best.NeedsConfidence || found.Best.Chain.Runs > 0 };

    private static ImportanceOptions ForShares => new() { Kind = ImportanceKind.VisitsGivenSuccess, Runs = 2000 };

    private bool IsOfAssertion => context.Budget.MaxWork is not null;

    /// <summary>Only the chosen tree's bounds may come from simulation, since the result speaks of no other's.</summary>
    private Interval RandomValue => best == problem.RandomPlay ? best.Chain.Value : problem.RandomPlay.Chain.ProvedValue;

    /// <param name="toGiven">The importance of states to the given strategy, if there is one.</param>
    /// <param name="diagnosis">What is known of the fault.</param>
    public Explanation Assemble(StateImportance? toGiven, Diagnosis diagnosis)
    {
        var wasTreeCutShort = context.Budget.WasWorkLimited;

        // After a stop, the diagnosis may know more than the solution for trees does.
        var holds = problem.Holds ?? diagnosis.Holds;
        var optimum = problem.Holds is null && diagnosis.Holds is not null ? problem.Reference.Meet(diagnosis.Value) : problem.Reference;

        // Only the first of these two may call the host's model.
        var runEnd = RunEndFor(holds);
        ShownRun? run = null;
        IReadOnlyList<WeightedState> visits = [];
        context.Budget.Both(
            () => run = space.Goal.Payoff.HasTarget ? ShownRun.Likeliest(space, policy, runEnd, settings.Roles, context.Budget) : null,
            () => visits = ImportanceSampler.Estimate(best.Chain, ForShares, context.Quiet).Entries);

        survey.KnowRandomPlay(RandomValue);
        var curve = Curve();
        var leaves = Leaves(Shares(visits));
        var stop = settings.Answer is { Stop: not StopReason.Done } answer ? answer.Stop : Stop(toGiven?.Chain.Space);
        var verdict = settings.Answer is { Holds: null } ? null : holds;
        var mending = Mend(verdict, diagnosis);
        return new Explanation(settings, best, diagnosis)
        {
            // Where states nearly tie, the one that is explained need not be the one that attains a filter's value.
            Optimum = settings.Answer is { Filter.IsBoolean: false } among ? optimum.Join(among.Value) : optimum,
            Holds = verdict,
            States = Math.Max(found.Optimum.Space.ModelStates, diagnosis.States),
            Stop = stop,
            AllowedError = problem.AllowedError,
            Random = RandomValue,
            RandomPlayHolds = problem.RandomPlay.Chain.Holds,
            UnprovedSize = found.Unproved is { } unproved && unproved.Tree.Size < best.Tree.Size ? unproved.Tree.Size : null,
            Strategy = toGiven is null ? null : Compare(toGiven),
            Likeliest = run,
            RunEnd = runEnd,
            Leaves = leaves,
            Curve = curve,
            OtherForm = found.OtherForm?.Tree,
            Mending = mending,
            IsOfAssertion = IsOfAssertion,
            CutShort = [.. PartsCutShort(diagnosis, wasTreeCutShort, mending)],
        };
    }

    /// <summary>A run to the target would mislead where the news is that the target is missed.</summary>
    private RunEnd RunEndFor(bool? holds)
    {
        var objective = settings.Objective!;
        var isOfOneStrategy = holds == objective.IsWitness || objective.Goal.IsReward || objective is { Goal.IsLongRun: true, Bound: null };
        return (isOfOneStrategy ? RunEnd.Favoured(objective, best.Chain.Value) : null) ?? RunEnd.AtTarget(objective.Goal.Payoff);
    }

    /// <summary>Looks for the mends of a broken bound, and marks the steps of the shortest run that the first one changes.</summary>
    private MendResult? Mend(bool? holds, Diagnosis diagnosis)
    {
        if (holds != false || settings is not { Preventions: true, Objective.IsWitness: false, Answer: null or { Holds: false } })
        {
            return null;
        }

        var hasValues = settings is { Strategy: null, Answer: null, Objective.Goal.IsLongRun: false } && found.Optimum.Holds == false;
        var mendProblem = MendSettings.ProblemOf(settings, hasValues ? found.Optimum : null);

        // A certificate needs all of the mended model, which may be more than an assertion has allowed its tree.
        var mending = context.Budget.Aside(settings.MaxStates ?? int.MaxValue, () => MendSearch.Find(mendProblem, settings.Search, context));
        if (mending.Mends is [var first, ..] && diagnosis.Shortest is { } run)
        {
            run.Mended = MendedSteps.Of(run, settings.Model, first.Model);
        }

        return mending;
    }

    private IEnumerable<ExplanationPart> PartsCutShort(Diagnosis diagnosis, bool wasTreeCutShort, MendResult? mending)
    {
        if (diagnosis.IsRunCutShort)
        {
            yield return ExplanationPart.Shortest;
        }

        if (diagnosis.Needs is { Open.Count: > 0 })
        {
            yield return ExplanationPart.Needs;
        }

        if (wasTreeCutShort)
        {
            yield return ExplanationPart.Tree;
        }

        if (IsOfAssertion && mending is { IsFinished: false })
        {
            yield return ExplanationPart.Mends;
        }
    }

    private StopReason Stop(StateSpace? ofGiven)
    {
        var isAnswered = space.Objective.Bound is null ? space.Goal.WidthOf(problem.Reference) <= settings.Precision : problem.Holds is not null;
        var succeeded = isAnswered && (best.Passes || settings.Search.MaxNodes is not null) && !context.Budget.WasSpent;
        if (!succeeded && !context.Budget.WasSpent && context.Budget.WasWorkLimited)
        {
            return StopReason.WorkLimit;
        }

        var limited = ofGiven is { Limit: not StopReason.Done } ? ofGiven : found.Optimum.Space;
        return isAnswered && !succeeded && best.NeedsConfidence && !context.Budget.WasSpent
            ? StopReason.NeedsConfidence
            : context.StopOf(succeeded, limited, isAnswered ? StopReason.NoTreePasses : StopReason.NumericLimit);
    }

    private StrategyComparison Compare(StateImportance toGiven)
    {
        var given = toGiven.Chain;
        var agreement = toGiven.Stop == StopReason.Done ? toGiven.AgreementWith(best.Tree.ToStrategy()) ?? 1 : double.NaN;
        return new StrategyComparison(found.Optimum.Value, problem.ErrorAgainstOptimum(given.Value), agreement, given.SilentStates);
    }

    private List<CurvePoint> Curve()
    {
        // Coarse steps of size come first, so that a survey that runs out of work leaves the curve thin and not short.
        var spread = found.Smaller.Index().OrderByDescending(tree => int.TrailingZeroCount(tree.Index + 1)).Select(tree => tree.Item).ToList();
        var curve = new List<CurvePoint>();
        var goal = space.Goal.Asked;
        if (best.Tree is not { IsLeaf: true, Takes: null })
        {
            curve.Add(new CurvePoint(problem.RandomPlay.Tree, RandomValue, problem.ErrorOf(RandomValue)));
        }

        foreach (var (tree, value) in spread.Zip(survey.Of(spread, tree => tree, CurvePrecision)).OrderBy(point => point.First.Size))
        {
            var error = problem.ErrorOf(value);
            if (error < curve[^1].Error || (error == curve[^1].Error && goal.IsBetter(goal.Pessimistic(value), goal.Pessimistic(curve[^1].Achieved))))
            {
                curve.Add(new CurvePoint(tree, value, error));
            }
        }

        // A controller of one leaf may beat random play, and then stands for that size.
        return [.. curve.Append(new CurvePoint(best.Tree, best.Chain.Value, best.Error))
            .GroupBy(point => point.Tree.Size, (_, points) => points.Last())];
    }

    private List<LeafInsight> Leaves(double[] shares)
    {
        var nodes = best.Tree.Preorder();
        var leaves = Enumerable.Range(0, nodes.Count).Where(number => nodes[number].IsLeaf).OrderByDescending(leaf => shares[leaf]).ToList();
        var flipped = best.Tree.IsLeaf ? [RandomValue] : survey.Of(leaves, Flipped, FlipPrecision);
        return [.. leaves.Zip(flipped, (leaf, value) =>
            new LeafInsight(leaf, nodes[leaf].IsGood, context.Budget.WasSpent ? null : shares[leaf], value))
            .OrderBy(leaf => leaf.Node)];

        DecisionTree Flipped(int leaf) =>
            best.Tree.Replace(leaf, best.Tree.IsController ? DecisionTree.Take(null) : DecisionTree.Leaf(!nodes[leaf].IsGood));
    }

    /// <summary>For each node, the part of all decisions in which it is a leaf that judges a choice.</summary>
    private double[] Shares(IReadOnlyList<WeightedState> met)
    {
        var weights = new double[best.Tree.Size];
        var total = 0.0;
        foreach (var (state, visits) in met)
        {
            var (first, choices) = (space.Graph.First[state], space.Graph.ChoicesOf(state));
            foreach (var leaf in choices > 1 ? Enumerable.Range(first, choices).Select(choice => policy.LeafOf(state, choice)).Distinct() : [])
            {
                weights[leaf] += visits;
            }

            total += choices > 1 ? visits : 0;
        }

        return Array.ConvertAll(weights, weight => total > 0 ? weight / total : 0);
    }
}
