using Mdp.Core;
using Mdp.Learning;
using Mdp.Search;

namespace Mdp.Explain;

/// <summary>The cause of a broken bound and its preventions, in words.</summary>
internal sealed class FaultText(Explanation result, ChoiceNames names, RuleText rules)
{
    private readonly Objective objective = result.Space.Objective;
    private readonly PreventionResult? found = result.Prevention;

    /// <summary>For a broken bound, how much of it is the schedule's doing. For any other result, what random play achieves.</summary>
    public string? Cause
    {
        get
        {
            var random = $"andom play achieves {ValueText.Together(objective, result.Random)[0]}";
            return result switch
            {
                { Space.Model: ISourceModel { IsChain: true } } when IsBroken => "Cause: chance alone. A Markov chain has no schedule to blame.",
                { Space.Model: ISourceModel { IsChain: true } } => null,
                _ when !IsBroken || result.Settings.Strategy is not null => $"R{random}.",
                _ when IsAllChance => $"Cause: chance alone. The schedule makes no difference, and r{random} too.",
                { Tree.IsLeaf: true, Tree.IsController: false, RandomPlayHolds: false } =>
                    $"Cause: it needs no special schedule, since r{random}.{LastStep}",
                { Chain.Holds: not false } => $"No schedule that causes it was found. R{random}.",
                _ => $"Cause: a schedule that {rules.Habit ?? "follows the rules below"}. R{random}{RandomVerdict}.",
            };
        }
    }

    /// <summary>That no strategy keeps the bound, if that is so.</summary>
    public string? Unavoidable => found?.IsAvoidable == false && result.Space.Model is not ISourceModel { IsChain: true }
        ? "No strategy keeps the bound, so the fault is not in the scheduling"
            + (IsAllChance ? "." : $": the best achieves {ValueText.Together(objective, found.Safest)[0]}.")
        : null;

    /// <summary>The best prevention, or why there is none.</summary>
    public string? Best => found switch
    {
        _ when result.Space.Model is ISourceModel { IsChain: true } => null,
        null when IsBroken && result.Settings is { Preventions: true, Strategy: null, Answer: not null } =>
            "No prevention is looked for where the property speaks of several states, or has a query inside it.",
        null => null,
        { Preventions: [{ Holds: true, StopsSystem: false } best, ..] } => $"Prevention: {Of(best, "never")}",
        { Preventions: [{ Holds: true } best, ..] } =>
            $"No prevention was found that keeps the system going. The bound holds if it stops: {Of(best, "never")}",
        { Preventions: [var best, ..] } => $"No prevention was found that makes the bound hold. This helps most: {Of(best, "never")}",
        { IsFinished: true } => "No prevention was found: no stronger guard on one command or action was seen to help.",
        _ => "No prevention was proved with the states and the work that the search for one may use.",
    };

    private bool IsBroken => result.Holds == false && !objective.IsWitness;

    private bool IsAllChance => found is not null && found.Safest.Join(result.Optimum).RelativeWidth <= 4 * Math.Max(result.Settings.Precision, 1e-6);

    private string RandomVerdict => result.RandomPlayHolds switch
    {
        true => ", which keeps the bound",
        false => ", which breaks the bound too",
        null => "",
    };

    private string LastStep => result.Run is [.., { Choice: { } last }]
        ? $" The likeliest run to the fault ends with {PlainText.Of(NameOf(last))}."
        : "";

    /// <summary>One prevention, with its effect and its price.</summary>
    public string Of(Prevention prevention, string never = "Never")
    {
        var values = ValueText.Together(objective, result.Optimum, prevention.Optimum);
        var when = prevention.Conditions.Count == 0 ? "" : $" when {string.Join(" and ", prevention.Conditions)}";
        var change = objective.Goal.Maximise ? $"greatest {objective.Goal.Payoff.Noun} falls" : $"least {objective.Goal.Payoff.Noun} rises";
        var verdict = prevention.Holds switch
        {
            true => "",
            false => ", which still breaks the bound",
            null => ", which is not shown to keep the bound",
        };
        var (before, after) = (End(values[0], isWorse: false), End(values[1], isWorse: true));
        return PlainText.Of($"{never} {Subject(prevention)}{when}: the {change} from {before} to {after}{verdict}. {Price(prevention)}");
    }

    /// <summary>Of a wide interval, the end that makes the sentence true: the milder one before the change, and the worse one after it.</summary>
    private string End(string value, bool isWorse) => value.Split(" to ") switch
    {
        [_, var upper] when isWorse == objective.Goal.Maximise => $"at most {upper}",
        [var lower, _] => $"at least {lower}",
        _ => value,
    };

    private string NameOf(ChoiceKind kind) =>
        kind is { Label: null, Commands: [var command, ..] } ? names.Of(new CommandTest(command.Module, command.Number)) : $"`{kind}`";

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
        var stuck = prevention.Deadlocks == 0 ? "" : $", and leaves {Numbers.Count(prevention.Deadlocks, "state")} with none";
        return $"This forbids {share} of {(found!.CountsAllStates ? "all choices" : "the choices that were explored")}{stuck}."
            + Loss(prevention);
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
