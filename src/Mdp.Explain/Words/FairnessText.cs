using Mdp.Core;
using Mdp.Formats;

namespace Mdp.Explain;

/// <summary>The fairness that a result assumed, and the one that it lacks, in words.</summary>
internal static class FairnessText
{
    /// <summary>What follows a verdict, as in " under weak fairness to modules"; empty if none was assumed.</summary>
    public static string Assumed(Settings settings) => settings.Roles switch
    {
        { Fairness: Fairness.None } => "",
        { Fairness: Fairness.States } => " under fairness in each state",
        var roles => $" under {NameOf(roles.Fairness)} fairness to {Parties(roles, settings.Model)}",
    };

    /// <summary>What follows the verdict on a bound that more fairness would keep; empty for any other.</summary>
    public static string Lacking(Settings settings, Fairness? sufficient) => (sufficient, settings.Roles.Fairness) switch
    {
        (null, _) => "",
        ({ } form, Fairness.None) => $", but only by unfair schedules (it holds with {SettingFor(settings, form)})",
        ({ } form, _) => $" (it holds with {SettingFor(settings, form)})",
    };

    /// <summary>What that fairness means, and that less is not enough.</summary>
    public static string? Meaning(Fairness? sufficient) => sufficient switch
    {
        Fairness.Weak => "Weak fairness rules out a run in which someone stays able to move for ever, and never does.",
        Fairness.Strong =>
            "Weak fairness is not enough. Strong fairness rules out a run in which someone is able to move again and again, and never does.",
        Fairness.States => "That setting asks much: each choice of a state that keeps coming back is taken again and again, as if by chance. "
            + "A schedule that merely lets everyone move need not do that.",
        _ => null,
    };

    /// <summary>The form as the command line and the JSON call it.</summary>
    public static string NameOf(Fairness form) => form.ToString().ToLowerInvariant();

    private static string Parties(ChoiceRoles roles, IModel model) => roles switch
    {
        _ when roles.ArePartiesActions(model) => "actions",
        { Party: null } => "modules",
        _ => "parties",
    };

    private static string SettingFor(Settings settings, Fairness form) =>
        settings.Model is ModelFile ? $"--fair {NameOf(form)}" : $"WithFairness(Fairness.{form})";
}
