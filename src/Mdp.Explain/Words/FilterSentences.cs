using Mdp.Core;

namespace Mdp.Explain;

/// <summary>The sentences for a property that speaks of several states, or computes with queries.</summary>
internal static class FilterSentences
{
    private const int MostRunLines = 12;

    /// <summary>The verdict of a check, without its end.</summary>
    public static string Verdict(Settings settings, Answer answer, Fairness? holdsIfFair)
    {
        var value = answer.Filter switch
        {
            { Values.IsOneQuery: true } when answer.Focus is { } focus =>
                $": {Sentences.Subject(settings with { Objective = focus }, isAfterVerdict: false)} {answer.Value}",
            { IsBoolean: false } => $": the value is {answer.Value}",
            _ => "",
        };
        var verdict = Sentences.Verdict(settings, settings.Asked!, answer.Holds);
        var place = Place(settings, answer) + FairnessText.Lacking(settings, holdsIfFair);
        return answer.Filter!.IsBoolean ? verdict + place + value : verdict + value + place;
    }

    /// <summary>What comes before the sentence on the query that is explained; nothing if there was only one state to start from.</summary>
    public static string Lead(Settings settings, Fairness? holdsIfFair) =>
        settings.Answer is { } answer && (answer.Selected > 1 || settings.Asked!.Filter is not null)
            ? $"{Sentences.Verdict(settings, settings.Asked!, answer.Holds)}{(settings.Asked!.IsClaim ? "" : " takes its value")}"
                + $"{Place(settings, answer)}{FairnessText.Lacking(settings, holdsIfFair)}. From there, "
            : "";

    public static string? Approach(StartState? start)
    {
        if (start is not { Approach: [var first, ..] run })
        {
            return null;
        }

        var steps = new FoldedRun(run).InDetail(MostRunLines)
            .Select(line => line.Changes.Length == 0 ? line.Choice : $"{line.Choice} ({line.Changes})");
        return $"A shortest run to that state takes {Numbers.Count(run.Count, "step")} from "
            + $"{PlainText.Of(Variable.Describe(start.Variables, first.Before))}: {string.Join("; ", steps)}.";
    }

    private static string Place(Settings settings, Answer answer)
    {
        var filter = answer.Filter!;
        var start = StartState.Of(settings);
        var states = Numbers.Count(answer.Selected, filter.States is null ? "initial state" : "state");
        var isOfAll = filter.IsBoolean && answer.Holds == (filter.Kind == FilterKind.ForAll) && filter.Kind < FilterKind.First;
        return (start, answer.Selected) switch
        {
            (null, 1) when filter.States is null => "",
            (null, _) => $"{(filter.IsBoolean ? "" : ",")} over {states}",
            (_, 1) => $" in the state {start}",
            _ when isOfAll => $" over {states}, and comes nearest to the opposite in {start}",
            _ => $" in the state {start}, {Rank(filter.Kind)} of {states}",
        };
    }

    private static string Rank(FilterKind kind) => kind switch
    {
        FilterKind.Min => "where it is least",
        FilterKind.Max => "where it is greatest",
        FilterKind.First => "the first",
        _ => "one",
    };
}
