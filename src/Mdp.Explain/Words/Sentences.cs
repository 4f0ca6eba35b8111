using Mdp.Core;
using Mdp.Learning;
using Mdp.Search;

namespace Mdp.Explain;

/// <summary>The phrases that several results and views share. Each says only what the intervals show.</summary>
internal static class Sentences
{
    public static string Join(params IEnumerable<string?> lines) => string.Join('\n', lines.OfType<string>());

    public static string Capitalised(string text) => char.ToUpperInvariant(text[0]) + text[1..];

    /// <summary>Items as in "a, b and c".</summary>
    public static string Listed(IReadOnlyList<string> items, string word) =>
        items.Count > 1 ? $"{string.Join(", ", items.SkipLast(1))} {word} {items[^1]}" : items[0];

    /// <summary>The property and its verdict. With a given strategy, the verdict speaks of that one alone.</summary>
    public static string Verdict(Settings settings, bool? holds) => Verdict(settings, settings.Objective!, holds);

    /// <inheritdoc cref="Verdict(Settings, bool?)"/>
    public static string Verdict(Settings settings, Objective objective, bool? holds)
    {
        var verdict = holds switch
        {
            null => "is undecided",
            true => "holds",
            false => objective.IsWitness || objective.Filter?.Kind == FilterKind.Exists ? "does not hold" : "is broken",
        };
        var scope = settings.Strategy is null ? "" : " under the given strategy";
        return PlainText.Of(objective.ToString()) + (objective.IsClaim ? $" {verdict}{scope}" : "") + FairnessText.Assumed(settings);
    }

    /// <summary>The words before a value, as in "the greatest probability is".</summary>
    /// <param name="settings">The settings.</param>
    /// <param name="isAfterVerdict">Whether the objective's own verdict comes right before them.</param>
    public static string Subject(Settings settings, bool isAfterVerdict)
    {
        var goal = settings.Objective!.Goal;
        return settings switch
        {
            { Strategy: not null, Objective.IsClaim: true } when isAfterVerdict => $"the {goal.Payoff.Noun} is",
            { Strategy: not null } => "the given strategy achieves",
            { Model: ISourceModel { IsChain: true } } => $"the {goal.Payoff.Noun} is",
            _ => $"the {(goal.Maximise ? "greatest" : "least")} {goal.Payoff.Noun} is",
        };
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

    public static string Error(double error, ErrorMeasure measure) => error switch
    {
        0 => "with no loss",
        double.PositiveInfinity => "with no bound on its error",
        _ => $"{(measure == ErrorMeasure.Absolute ? "an absolute" : "an")} error of {Distance(error, measure)}",
    };

    public static string Distance(double error, ErrorMeasure measure) => measure switch
    {
        ErrorMeasure.Absolute => $"at most {Numbers.Directed(Numbers.Round(error, 12), 3, up: true)}",
        ErrorMeasure.Normalised => $"{ValueText.Error(error)} of random play's loss",
        _ => ValueText.Error(error),
    };
}
