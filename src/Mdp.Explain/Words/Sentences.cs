using Mdp.Core;

namespace Mdp.Explain;

/// <summary>The sentences that every view shares.</summary>
internal static class Sentences
{
    public const string Flipped = "\"flipped\" is what it would achieve if that leaf said the opposite";

    private const string BestSoFar = "This is the best result so far, and its bounds are true.";

    public static string Join(params IEnumerable<string?> lines) => string.Join('\n', lines.OfType<string>());

    public static string Nodes(int count) => count == 1 ? "1 node" : $"{count} nodes";

    /// <summary>A value in as few digits as hold: one number where both ends round to it, and otherwise both ends.</summary>
    public static string Value(Interval value, int digits = 6)
    {
        for (var shown = digits; shown >= Math.Max(2, digits - 2); shown--)
        {
            // Only the exact 1 may be called 1.
            if (Numbers.Short(value.Lower, shown) is var text && text == Numbers.Short(value.Upper, shown))
            {
                return text == "1" && value.Width > 0 ? "about 1" : text;
            }
        }

        return $"{Numbers.Directed(value.Lower, digits, up: false)} to {Numbers.Directed(value.Upper, digits, up: true)}";
    }

    public static string Error(double error) =>
        error == 0 ? "with no loss" : double.IsFinite(error)
            ? $"an error of at most {Numbers.Percent(Math.Max(error, 0.9999e-6))}"
            : "an unbounded error";

    public static string Answer(Objective objective, bool? holds) =>
        PlainText.Of(objective.ToString()) + (objective.Bound is null ? ":"
            : holds is null ? " is undecided:" : holds.Value ? " holds:" : " is broken:");

    public static string Extreme(Objective objective) =>
        $"the {(objective.Maximise ? "greatest" : "least")} {(objective.Goal.IsReward ? "expected reward" : "probability")}";

    public static string Summary(Explanation result)
    {
        var objective = result.Space.Objective;
        var subject = result.Strategy is null ? $"{Extreme(objective)} is" : "the given strategy achieves";
        var (reference, error) = ($"{Answer(objective, result.Holds)} {subject} {Value(result.Optimum)}", Error(result.Error));
        var judgement = result.Holds == false ? (result.Passes ? "which breaks the bound too" : "which is not shown to break the bound")
            : result.Passes || result.Settings.MaxNodes is not null ? error
            : $"{error}, which does not pass the {Numbers.Percent(result.Settings.AllowedError)} asked for";
        return $"{reference}, and a tree of {Nodes(result.Tree.Size)} achieves {Value(result.Achieved)}, {judgement}.";
    }

    /// <summary>What there is to add to the verdict: how a given strategy compares, and what to try after a stop.</summary>
    public static IEnumerable<string> Notes(Explanation result) =>
        new[] { result.Strategy is { } strategy ? Comparison(strategy) : null, Advice(result.Stop) }.OfType<string>();

    private static string Comparison(StrategyComparison strategy)
    {
        var distance = double.IsFinite(strategy.Error) ? $"within {Numbers.Percent(Math.Max(strategy.Error, 0.9999e-6))} of" : "not near";
        return $"The tree agrees with the given strategy in about {Share(strategy.Agreement)} of its decisions, weighted by importance. "
            + $"That strategy is {distance} the optimum, {Value(strategy.Optimum)}, "
            + $"and leaves out {Numbers.Count(strategy.StatesLeftOut)} of the deciding states that it reaches, which play uniformly.";
    }

    public static string? Advice(StopReason stop) => stop switch
    {
        StopReason.Cancelled => $"Stopped on request. {BestSoFar}",
        StopReason.TimeLimit => $"Stopped at the time limit. {BestSoFar} Try more time, or a coarser precision.",
        StopReason.StateLimit => $"Stopped at the limit on states. {BestSoFar} Try a higher limit, the engine brtdp, or a coarser precision.",
        StopReason.MemoryLimit => $"Stopped before memory ran out. {BestSoFar} Try the engine brtdp, a coarser precision, or smaller constants.",
        StopReason.NumericLimit =>
            "Rounding keeps the interval from getting narrower. Try a coarser precision, or a bound that is not the value itself.",
        StopReason.NoTreePasses =>
            "No tree that passes was found, and this is the best that was. Try a larger error, rich tests, or the learner search.",
        _ => null,
    };

    public static string Leaf(LeafInsight leaf) =>
        leaf.Share is { } share ? $"in {Share(share)} of decisions; flipped: {Value(leaf.IfFlipped, 4)}" : "not measured";

    private static string Share(double share) => share is > 0 and < 0.01 ? "under 1%"
        : share is > 0.99 and < 1 - 1e-12 ? "99%" : $"{Numbers.Whole((long)Math.Round(share * 100))}%";
}
