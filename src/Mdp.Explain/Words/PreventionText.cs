using Mdp.Core;
using Mdp.Learning;
using Mdp.Search;

namespace Mdp.Explain;

/// <summary>The preventions of a broken bound, in words.</summary>
internal sealed class PreventionText(Explanation result, Situation situation, ChoiceNames names)
{
    private readonly Objective objective = result.Settings.Objective!;

    /// <summary>One prevention, with its effect and its price.</summary>
    public string Of(Prevention prevention, string never = "Never")
    {
        var when = prevention.Conditions.Count == 0 ? "" : $" when {string.Join(" and ", prevention.Conditions)}";
        return PlainText.Of($"{never} {Taking(prevention.Choice, prevention.Lines)}{when}: {Effect(prevention)}. {Price(prevention)}");
    }

    /// <summary>As in "greatest probability falls from 0.1 to 0.01".</summary>
    public string ChangeOfValue(Interval after)
    {
        var values = ValueText.Together(objective, result.Optimum, after);
        var noun = objective.Goal.Payoff.Noun;
        var extreme = objective.Goal.Maximise ? "greatest " : "least ";
        return $"{(result.Settings.Model is ISourceModel { IsChain: true } ? "" : extreme)}{noun} {(objective.Goal.Maximise ? "falls" : "rises")} "
            + $"from {End(values[0], isWorse: false)} to {End(values[1], isWorse: true)}";
    }

    /// <summary>A choice's name, with its lines unless the name has them.</summary>
    public string Name(TreeTest choice, IReadOnlyList<int> lines) =>
        names.Of(choice) + (choice is ActionTest && lines.Count > 0 ? $" (line{(lines.Count > 1 ? "s" : "")} {string.Join(", ", lines)})" : "");

    /// <summary>What follows "never". A label reads as a verb.</summary>
    public string Taking(TreeTest choice, IReadOnlyList<int> lines) => Name(choice, lines) is ['`', ..] label ? label : "take " + Name(choice, lines);

    private string Effect(Prevention prevention)
    {
        if (situation.IsProbabilityIdle && prevention.Holds == true)
        {
            return "the bound then holds";
        }

        var verdict = prevention.Holds switch
        {
            true => "",
            false => ", which still breaks the bound",
            null => ", which is not shown to keep the bound",
        };
        return $"the {ChangeOfValue(prevention.Optimum)}{verdict}";
    }

    /// <summary>Of a wide interval, the end that makes the sentence true: the milder one before the change, and the worse one after it.</summary>
    private string End(string value, bool isWorse) => value.Split(" to ") switch
    {
        [_, var upper] when isWorse == objective.Goal.Maximise => $"at most {upper}",
        [var lower, _] => $"at least {lower}",
        _ => value,
    };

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
