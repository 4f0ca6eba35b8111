using Mdp.Core;
using Mdp.Learning;
using Mdp.Search;

namespace Mdp.Explain;

/// <summary>The preventions of a broken bound, in words.</summary>
internal sealed class PreventionText(Explanation result, Situation situation, ChoiceNames names)
{
    private readonly Objective objective = result.Settings.Objective!;

    /// <summary>The best prevention, or why there is none.</summary>
    public string? Best => result switch
    {
        { Space.Model: ISourceModel { IsChain: true } } => null,
        { Prevention: null, Settings: { Preventions: true, Strategy: null, Answer: not null } } when situation.IsBroken =>
            "No prevention is looked for where the property speaks of several states, or has a query inside it.",
        { Prevention: null } => null,
        { Preventions: [{ Holds: true, StopsSystem: false } best, ..] } => $"Prevention: {Of(best, "never")}",
        { Preventions: [{ Holds: true } best, ..] } =>
            $"No prevention was found that keeps the system going. This one stops it: {Of(best, "never")}",
        { Preventions: [var best, ..] } => $"No prevention was found that makes the bound hold. This helps most: {Of(best, "never")}",
        { Prevention.Preventions.Count: > 0 } => "No prevention was found that leaves the environment alone.",
        { Prevention.IsFinished: true } => "No prevention was found: no stronger guard on one command or action was seen to help.",
        _ => "No prevention was proved with the states and the work that the search for one may use.",
    };

    /// <summary>One prevention, with its effect and its price.</summary>
    public string Of(Prevention prevention, string never = "Never")
    {
        var when = prevention.Conditions.Count == 0 ? "" : $" when {string.Join(" and ", prevention.Conditions)}";
        return PlainText.Of($"{never} {Subject(prevention)}{when}: {Effect(prevention)}. {Price(prevention)}");
    }

    private string Effect(Prevention prevention)
    {
        if (situation.IsProbabilityIdle && prevention.Holds == true)
        {
            return "the bound then holds";
        }

        var values = ValueText.Together(objective, result.Optimum, prevention.Optimum);
        var change = objective.Goal.Maximise ? $"greatest {objective.Goal.Payoff.Noun} falls" : $"least {objective.Goal.Payoff.Noun} rises";
        var verdict = prevention.Holds switch
        {
            true => "",
            false => ", which still breaks the bound",
            null => ", which is not shown to keep the bound",
        };
        return $"the {change} from {End(values[0], isWorse: false)} to {End(values[1], isWorse: true)}{verdict}";
    }

    /// <summary>Of a wide interval, the end that makes the sentence true: the milder one before the change, and the worse one after it.</summary>
    private string End(string value, bool isWorse) => value.Split(" to ") switch
    {
        [_, var upper] when isWorse == objective.Goal.Maximise => $"at most {upper}",
        [var lower, _] => $"at least {lower}",
        _ => value,
    };

    private string Subject(Prevention prevention)
    {
        var name = names.Of(prevention.Choice);
        var lines = prevention is { Choice: ActionTest, Lines: [_, ..] }
            ? $" (line{(prevention.Lines.Count > 1 ? "s" : "")} {string.Join(", ", prevention.Lines)})"
            : "";
        return (name[0] == '`' ? name : "take " + name) + lines;
    }

    private string Price(Prevention prevention)
    {
        var share = prevention.Forbids < 0.01 ? $"{Numbers.Short(prevention.Forbids * 100, 1)}%" : ValueText.Share(prevention.Forbids);
        var among = result.Prevention!.CountsAllStates ? "all choices" : "the choices that were explored";
        var stuck = prevention.Deadlocks == 0 ? "" : $", and leaves {Numbers.Count(prevention.Deadlocks, "state")} with none";
        return $"This forbids {share} of {among}{stuck}.{Loss(prevention)}";
    }

    private string Loss(Prevention prevention) => prevention switch
    {
        { StopsSystem: true } => " It stops most of the system.",
        _ when prevention.LostChoices.FirstOrDefault(own => own != prevention.Choice || prevention.Conditions.Count > 0) is { } lost =>
            $" With it, {names.Of(lost)} never happens.",
        { LostValues: [var value, ..] } => $" With it, {value} never happens.",
        _ => "",
    };
}
