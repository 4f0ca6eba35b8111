using Mdp.Core;

namespace Mdp.Importance;

/// <summary>How much each state matters to a strategy, estimated from simulated runs. Immutable.</summary>
public sealed class StateImportance
{
    private readonly Lazy<Dictionary<string, double>> byValues;

    internal StateImportance(StateSpace space, IReadOnlyList<(int State, double Importance)> entries, int runs)
    {
        (Space, Entries, Runs) = (space, entries, runs);
        byValues = new(() => States.ToDictionary(entry => string.Join(',', entry.State), entry => entry.Importance));
    }

    /// <summary>The number of runs that were made.</summary>
    public int Runs { get; }

    /// <summary><see cref="StopReason.Done"/>, unless a limit cut the work short and the estimate is rougher than was asked for.</summary>
    public StopReason Stop { get; internal set; }

    /// <summary>The states above the threshold, the most important first, each as the values of its variables.</summary>
    public IEnumerable<(int[] State, double Importance)> States =>
        Entries.OrderByDescending(entry => entry.Importance).Select(entry => (Space.ValuesOf(entry.State), entry.Importance));

    internal StateSpace Space { get; }

    /// <summary>False where every state that was met counts once.</summary>
    internal bool IsWeighted { get; init; }

    internal IReadOnlyList<(int State, double Importance)> Entries { get; }

    /// <summary>The importance of a state; 0 if no run met it.</summary>
    public double Of(params ReadOnlySpan<int> state) => byValues.Value.GetValueOrDefault(string.Join(',', state.ToArray()));
}
