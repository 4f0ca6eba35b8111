using Mdp.Core;
using Mdp.Learning;
using Mdp.Search;

namespace Mdp.Explain;

/// <summary>The sentences that every view shares. Each says only what the intervals show.</summary>
internal static class Sentences
{
    public static string Join(params IEnumerable<string?> lines) => string.Join('\n', lines.OfType<string>());

    /// <summary>The property, its verdict, and the subject of the value that follows.</summary>
    public static string Answer(Settings settings, bool? holds) => $"{Verdict(settings.Objective!, holds)}: {Subject(settings)}";

    public static string Verdict(Objective objective, bool? holds) => PlainText.Of(objective.ToString()) + (objective.IsClaim, holds) switch
    {
        (false, _) => "",
        (_, null) => " is undecided",
        (_, true) => " holds",
        _ => objective.IsWitness || objective.Filter?.Kind == FilterKind.Exists ? " does not hold" : " is broken",
    };

    public static string Subject(Settings settings)
    {
        if (settings.Strategy is not null)
        {
            return "the given strategy achieves";
        }

        var goal = settings.Objective!.Goal;
        var extreme = goal.Maximise ? "greatest " : "least ";
        return $"the {(settings.Model is ISourceModel { IsChain: true } ? "" : extreme)}{goal.Payoff.Noun} is";
    }

    public static string Summary(Explanation result)
    {
        var values = ValueText.Together(result.Space.Objective, result.Optimum, result.Achieved);
        var lead = FilterSentences.Lead(result.Settings);
        var isRepeated = lead.Length > 0 && (result.Settings.Asked!.Filter is null || result.Settings.Answer!.Filter!.Values.IsOneQuery);
        var subject = isRepeated ? Subject(result.Settings) : Answer(result.Settings, result.Holds);
        return $"{lead}{subject} {values[0]}, and a {Sized(result.Tree)} achieves {values[1]}, {Judgement(result)}."
            + Guarantee(result.Settings, result.Confidence, result.Runs);
    }

    public static string Sized(DecisionTree tree) => $"{(tree.IsController ? "controller" : "tree")} of {Numbers.Count(tree.Size, "node")}";

    /// <summary>Which kind a tree's bounds are, as a sentence to append. Unless simulation was allowed they are proved, as all others are.</summary>
    public static string Guarantee(Settings settings, double? confidence, int runs) => (settings.Search.Confidence, confidence) switch
    {
        (_, { } given) => $" The tree's bounds are statistical, from {Numbers.Count(runs, "run")}, with a confidence of {Numbers.Exact(given)}.",
        (not null, _) => " The tree's bounds are proved.",
        _ => "",
    };

    public static string Score(CurvePoint point, ErrorMeasure measure) =>
        $"{Numbers.Count(point.Tree.Size, "node")}: achieves {ValueText.Of(point.Achieved)}, {Error(point.Error, measure)}"
        + (point.IsProvedBest ? ", and is proved best for its size" : "");

    public static string Leaf(LeafInsight leaf) =>
        leaf.Share is { } share ? $"in {ValueText.Share(share)} of decisions; flipped: {ValueText.Of(leaf.IfFlipped, 4)}" : "not measured";

    /// <summary>What there is to add to the verdict: how a given strategy compares, and what to try after a stop.</summary>
    public static IEnumerable<string> Notes(Explanation result) =>
        new[]
        {
            FilterSentences.Approach(result.Start),
            Unseen(result),
            ProofSentences.Of(result),
            result.UnprovedSize is { } size ? $"A tree of {Numbers.Count(size, "node")} {Advice.SeemsToPass}" : null,
            OtherForm(result),
            result.Strategy is { } strategy ? Comparison(result, strategy) : null,
            new Advice(result.Settings, usesEngine: true) { JudgesTree = result.IsUndecided }.After(result.Stop, result.Space.Growth),
        }.OfType<string>();

    private static string? OtherForm(Explanation result) => result.OtherForm switch
    {
        null => null,
        { IsController: true, Size: var size } => $"A controller, whose leaves say what to take, passes with only {Numbers.Count(size, "node")}.",
        { Size: var size } => $"A tree of good and bad leaves, in place of a controller, passes with only {Numbers.Count(size, "node")}.",
    };

    private static string? Unseen(Explanation result) => result.Space.Objective.Deadline is { Subject: var subject }
        ? $"With a counter the states would be too many, so the tree does not test {subject}. The optimum is that of strategies that do."
        : null;

    private static string Error(double error, ErrorMeasure measure) => error switch
    {
        0 => "with no loss",
        double.PositiveInfinity => "with no bound on its error",
        _ => $"{(measure == ErrorMeasure.Absolute ? "an absolute" : "an")} error of {Distance(error, measure)}",
    };

    private static string Distance(double error, ErrorMeasure measure) => measure switch
    {
        ErrorMeasure.Absolute => $"at most {Numbers.Directed(Numbers.Round(error, 12), 3, up: true)}",
        ErrorMeasure.Normalised => $"{ValueText.Error(error)} of random play's loss",
        _ => ValueText.Error(error),
    };

    private static string Judgement(Explanation result)
    {
        if (result.Space.Objective.IsWitness && result.Holds == true)
        {
            return result.Passes ? "which meets the bound too" : "which is not shown to meet the bound";
        }

        if (result.Holds == false && !result.Space.Objective.IsWitness)
        {
            return result.Passes ? "which breaks the bound too" : "which is not shown to break the bound";
        }

        var (error, search) = (Error(result.Error, result.Settings.Search.Measure), result.Settings.Search);
        if (result.Strategy is not null && result.Holds == true && result.Chain.Holds != true)
        {
            return result.Chain.Holds == false ? "which breaks the bound, and so must not stand in for it" : "which is not shown to keep the bound";
        }

        if (result.Passes || search.MaxNodes is not null)
        {
            return result.Strategy is not null && result.Holds == true ? $"{error}, and keeps the bound too" : error;
        }

        var isSure = result.Stop == StopReason.NoTreePasses && result.Achieved.RelativeWidth <= search.Precision;
        var asked = search.Measure == ErrorMeasure.Absolute
            ? Numbers.Short(result.AllowedError, 12)
            : $"{Numbers.Short(result.AllowedError * 100, 12)}%";
        return $"{error}, which {(isSure ? "does not" : "is not shown to")} pass the {asked} asked for";
    }

    private static string Comparison(Explanation result, StrategyComparison strategy)
    {
        var isWorse = result.Space.Goal.IsBetter(result.Space.Goal.Sure(strategy.Optimum), result.Space.Goal.Hoped(result.Optimum));
        var optimum = ValueText.Together(result.Space.Objective, strategy.Optimum, result.Optimum)[0];
        var isNarrow = Math.Max(strategy.Optimum.RelativeWidth, result.Optimum.RelativeWidth) <= result.Settings.Precision;
        string?[] sentences =
        [
            double.IsNaN(strategy.Agreement) ? null
                : $"The tree agrees with the given strategy in about {ValueText.Share(strategy.Agreement)} of its decisions, weighted by importance.",
            (isNarrow && double.IsFinite(strategy.Error), isWorse) switch
            {
                (true, _) when strategy.Error == 0 => "That strategy achieves the optimum.",
                (true, _) => $"That strategy is off the optimum, {optimum}, by {Distance(strategy.Error, result.Settings.Search.Measure)}.",
                (_, true) => $"That strategy does not achieve the optimum, {optimum}.",
                _ => $"Whether that strategy achieves the optimum, {optimum}, is not known.",
            },
            isWorse ? result.Settings.Strategy?.Caveat : null,
            strategy.StatesLeftOut == 0 ? null
                : $"It leaves out {(result.Chain.IsClosed ? "" : "at least ")}{Numbers.Count(strategy.StatesLeftOut, "deciding state")} "
                    + "that it reaches, where it plays at random.",
        ];
        return string.Join(' ', sentences.OfType<string>());
    }
}
