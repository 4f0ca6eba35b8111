namespace Mdp.Core;

/// <summary>
/// Finds what keeps growing in the states of a host's model. No search can tell a counter without an end from one with a distant end,
/// so such a counter is named early and left to meet the limits.
/// </summary>
internal sealed class GrowthWatch(StateSpace space, Budget budget, bool warns)
{
    /// <summary>
    /// A state with this many more elements than the initial one stops the exploration. Each longer list is stored whole, so one that grows
    /// without end takes memory by the square of the states.
    /// </summary>
    private const int MostElements = 5000;

    private const int ElementsBeforeWarning = 1000;
    private const int StatesBeforeWarning = 1 << 16;

    /// <summary>
    /// Growth is steady if, three times in a row, four times the states brought a quarter more. Six counters that grow side by side still do that.
    /// </summary>
    private const int SteadyPeriods = 3;
    private const int PeriodFactor = 4;
    private const double SteadyFactor = 1.25;

    /// <summary>Members of an ordinary model gain less than this, however they grow at first.</summary>
    private const int LeastSteadyGain = 16;

    private const int SampledStates = 200;
    private const int MostNamed = 3;

    private long statesAtNextLook = StatesBeforeWarning;
    private long elementsAtNextLook = ElementsBeforeWarning;

    /// <summary>Looks at the newest state, and warns once of steady growth. False if that state is too large to go on from.</summary>
    public bool AllowsMore()
    {
        var elements = space.Model is IHostModel model ? model.SizeOf(space.ValuesOf(space.Count - 1)) - model.SizeOf(space.ValuesOf(0)) : 0;
        if (warns && !budget.HasWarnedOfGrowth && (space.Count >= statesAtNextLook || elements >= elementsAtNextLook))
        {
            statesAtNextLook = Math.Max(statesAtNextLook, 2L * space.Count);
            elementsAtNextLook = Math.Max(elementsAtNextLook, 2L * elements);
            if (Listed(GrowingSteadily()) is { } growing)
            {
                budget.Warn?.Invoke($"The state keeps growing: after {Numbers.Count(space.Count, "state")}, {growing}. "
                    + "If that has no end, exploring will go on until it meets a limit; bound it in the model.");
                budget.HasWarnedOfGrowth = true;
            }
        }

        return elements <= MostElements;
    }

    /// <summary>After a stop, a sentence on what was still growing; null if nothing was.</summary>
    public string? Describe() => (Listed(GrowingSteadily()) ?? Listed(GrownSinceStart())) is { } growing
        ? $"The state was still growing: {growing}. What has no end needs a bound in the model."
        : null;

    private static string? Listed(IEnumerable<Magnitude> growing)
    {
        var named = growing.OrderByDescending(magnitude => magnitude.IsSize).ThenByDescending(magnitude => magnitude.Value).Take(MostNamed)
            .Select(magnitude => $"{magnitude.Name} has reached {Numbers.Count(magnitude.Value)}").ToList();
        return named.Count > 0 ? string.Join(", ", named) : null;
    }

    private static long ValueIn(Dictionary<string, Magnitude> greatest, Magnitude magnitude) =>
        greatest.GetValueOrDefault(magnitude.Name)?.Value ?? 0;

    private List<Magnitude> GrowingSteadily()
    {
        var end = space.Count;
        var initial = GreatestAmong(0, 1);
        var later = GreatestAmong(end / PeriodFactor, end);
        var growing = later.Values.Where(magnitude => GainIn(later, magnitude) >= LeastSteadyGain).ToList();
        for (var period = 0; period < SteadyPeriods && growing.Count > 0; period++)
        {
            end /= PeriodFactor;
            var earlier = GreatestAmong(end / PeriodFactor, end);
            growing.RemoveAll(magnitude => GainIn(later, magnitude) <= SteadyFactor * GainIn(earlier, magnitude));
            later = earlier;
        }

        return growing;

        long GainIn(Dictionary<string, Magnitude> greatest, Magnitude magnitude) =>
            Math.Max(ValueIn(greatest, magnitude) - ValueIn(initial, magnitude), 0);
    }

    /// <summary>What is greater in the newer half of the states than in the first eighth. This finds growth in a space that is still small.</summary>
    private IEnumerable<Magnitude> GrownSinceStart()
    {
        var early = GreatestAmong(0, (space.Count + 7) / 8);
        return GreatestAmong(space.Count / 2, space.Count).Values.Where(magnitude => magnitude.Value > Math.Max(ValueIn(early, magnitude), 2));
    }

    private Dictionary<string, Magnitude> GreatestAmong(int firstState, int endState)
    {
        var greatest = new Dictionary<string, Magnitude>();
        for (var state = endState - 1; state >= firstState; state -= ((endState - firstState) / SampledStates) + 1)
        {
            foreach (var magnitude in MagnitudesOf(space.ValuesOf(state)).Where(magnitude => magnitude.Value > ValueIn(greatest, magnitude)))
            {
                greatest[magnitude.Name] = magnitude;
            }
        }

        return greatest;
    }

    /// <summary>A variable with a range cannot grow for ever: leaving it is an error.</summary>
    private IEnumerable<Magnitude> MagnitudesOf(int[] state) => space.Model is IHostModel model
        ? model.MagnitudesOf(state)
        : space.Model.Variables.Zip(state).Where(variable => variable.First.Min == int.MinValue || variable.First.Max == int.MaxValue)
            .Select(variable => Magnitude.OfNumber(variable.First.Name, variable.Second));
}
