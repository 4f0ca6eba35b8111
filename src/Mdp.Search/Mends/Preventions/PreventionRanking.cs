using Mdp.Core;

namespace Mdp.Search;

/// <summary>Picks the certified preventions that are shown, and puts them in order.</summary>
internal static class PreventionRanking
{
    private const int MostPreventions = 5;
    private const int MostBeforeLastStep = 2;

    /// <summary>Values that agree in this many digits help equally.</summary>
    private const int DigitsCompared = 4;

    /// <param name="all">The preventions.</param>
    /// <param name="goal">The goal in the user's direction.</param>
    public static List<Prevention> Best(List<Prevention> all, Goal goal)
    {
        var chosen = Chosen(all);
        var mostStates = chosen.Select(prevention => prevention.States).DefaultIfEmpty().Max();
        var ranked = chosen.OrderBy(prevention => prevention.StopsSystem).ThenBy(Severity).ThenBy(LostStates)
            .ThenBy(prevention => prevention.Forbids * Math.Max(prevention.Conditions.Count, 1)).ToList();

        // Many commands can be bent round a bug. The step that does the harm is where people look first, so they do not crowd it out.
        var atLastStep = ranked.FindIndex(own => own is { IsAtLastStep: true, Holds: true, StopsSystem: false } && LostStates(own) == 0);
        return [.. ranked.Where((_, place) => place < MostBeforeLastStep || place >= atLastStep).Take(MostPreventions)];

        double Severity(Prevention own)
        {
            var value = own.Holds == true ? 0 : Numbers.Round(goal.Optimistic(own.Optimum), DigitsCompared);
            return goal.Maximise ? value : -value;
        }

        // One that keeps part of the system from running is a lesser form of stopping it. Any other counts as losing nothing.
        int LostStates(Prevention own)
        {
            var losesPart = own.LostChoices.Count + own.LostValues.Count > 0 || own.States * 2 < mostStates;
            return losesPart ? mostStates + 1 - own.States : 0;
        }
    }

    /// <summary>Those after which the bound holds. If all of those stop the system while another helps without that, the others.</summary>
    private static List<Prevention> Chosen(List<Prevention> all)
    {
        var holding = all.FindAll(prevention => prevention.Holds == true);
        var others = all.FindAll(prevention => prevention.Holds != true);
        var prefersHolding = holding.Exists(KeepsSystem) || (holding.Count > 0 && !others.Exists(KeepsSystem));
        return prefersHolding ? holding : others;

        static bool KeepsSystem(Prevention prevention) => !prevention.StopsSystem;
    }
}
