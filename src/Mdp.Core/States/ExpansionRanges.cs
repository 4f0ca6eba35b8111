namespace Mdp.Core;

/// <summary>Where the states and the choices of a batch start. The batch itself stores only where they end.</summary>
internal static class ExpansionRanges
{
    public static int FirstChoiceOf(this Expansions batch, int place) => place == 0 ? 0 : batch.ChoiceEnd[place - 1];

    public static int FirstBranchOf(this Expansions batch, int choice) => choice == 0 ? 0 : batch.BranchEnd[choice - 1];
}
