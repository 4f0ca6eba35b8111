using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>How the work is shared while BRTDP and building the whole model take turns.</summary>
internal static class BrtdpShare
{
    /// <summary>About this much work is shared evenly at the start.</summary>
    private const long EvenWork = 250_000;

    private const double UsualShare = 0.25;
    private const double ShareOnGrowingModel = 2;
    private const double ShareWhileClosing = 3;

    /// <summary>BRTDP is thought to win if it expects to finish within this many times the work so far.</summary>
    private const long WinningFactor = 100;

    /// <summary>
    /// How much BRTDP may have done by now. It gets more than its usual share while its bounds are closing fast enough,
    /// or while a wide frontier shows that the whole model is many times larger still.
    /// </summary>
    public static double WorkOwed(Brtdp brtdp, Exploration whole)
    {
        // Building the whole model is sure to cost this much, since every stored state has to be explored.
        var growth = (double)whole.Count / whole.ExploredCount;
        var work = whole.ExplorationWork * growth;
        if (brtdp.IsClosing && brtdp.ExpectedWork < WinningFactor * work)
        {
            return ShareWhileClosing * work;
        }

        var share = whole.Count < ModestSpace.MaxStates ? UsualShare : Math.Clamp(4 * (growth - 1.25), UsualShare, ShareOnGrowingModel);
        return Math.Max(share * work, Math.Min(work, EvenWork + (UsualShare * work)));
    }
}
