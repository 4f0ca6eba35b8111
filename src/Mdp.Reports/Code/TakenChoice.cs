using Mdp.Learning;

namespace Mdp.Reports;

/// <summary>What an exported controller returns where it has no type for actions.</summary>
internal static class TakenChoice
{
    public const string Use = "Pick uniformly among the state's choices that fit it, or among all if none does, or if it is null.";

    /// <summary>Null for any choice.</summary>
    public static string? TextOf(TreeTest? takes) => takes switch
    {
        ActionTest action => action.Action,
        ModuleTest module => $"module {module.Module}",
        CommandTest command => $"command {command.Command} of {command.Module}{(command.Copies ? " or a copy" : "")}",
        _ => null,
    };

    /// <summary>What the texts of a controller's leaves are.</summary>
    public static string Meaning(DecisionTree controller) => controller.Preorder().All(node => node.Takes is null or ActionTest)
        ? "The label of the choice to take."
        : "The choice to take: its label, \"module M\" for any that M takes part in, or \"command N of M\", counting M's commands from 1.";
}
