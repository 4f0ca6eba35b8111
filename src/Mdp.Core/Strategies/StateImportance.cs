using Mdp.Core;

namespace Mdp.Importance;

/// <summary>How much each state matters to a strategy, estimated from simulated runs. Immutable.</summary>
public sealed class StateImportance
{
    /// <summary>Beyond this many, the least important decisions only make learning slow.</summary>
    private const int MaxDecisions = 100_000;

    private readonly Lazy<Dictionary<string, double>> byValues;

    internal StateImportance(InducedChain chain, IReadOnlyList<WeightedState> entries, int runs)
    {
        Chain = chain;
        Entries = entries;
        Runs = runs;
        byValues = new(IndexByValues);
    }

    /// <summary>The number of runs that were made.</summary>
    public int Runs { get; }

    /// <summary><see cref="StopReason.Done"/>, unless a limit cut the work short and the estimate is rougher than was asked for.</summary>
    public StopReason Stop { get; internal init; }

    /// <summary>The states above the threshold, the most important first, each as the values of its variables.</summary>
    public IEnumerable<(int[] State, double Importance)> States =>
        Entries.Where(entry => entry.State != Chain.Space.EndState).OrderByDescending(entry => entry.Weight)
            .Select(entry => (Chain.Space.ValuesOf(entry.State), entry.Weight));

    internal InducedChain Chain { get; }

    /// <summary>False where every state that was met counts once.</summary>
    internal bool IsWeighted { get; init; }

    internal IReadOnlyList<WeightedState> Entries { get; }

    /// <summary>The importance of a state; 0 if no run met it. Without the objective's memory, such as the step, it is the greatest at any.</summary>
    public double Of(params ReadOnlySpan<int> state) => byValues.Value.GetValueOrDefault(KeyOf(state));

    /// <summary>Every state that a chain has, each counted once.</summary>
    internal static StateImportance Even(InducedChain chain) =>
        new(chain, [.. chain.Origin.Take(chain.Graph.StateCount).Select(state => new WeightedState(state, 1))], 0);

    /// <summary>The entries whose state has more than one choice.</summary>
    internal List<WeightedState> Decisions()
    {
        var all = Entries.Where(entry => Chain.Space.Graph.ChoicesOf(entry.State) > 1).ToList();
        return all.Count <= MaxDecisions ? all : [.. all.OrderByDescending(entry => entry.Weight).Take(MaxDecisions)];
    }

    /// <summary>
    /// The probability that another strategy picks a choice that this one plays too, over the decisions weighted by importance.
    /// Null where no run met a decision.
    /// </summary>
    internal double? AgreementWith(Strategy other)
    {
        var space = Chain.Space;
        var own = Chain.Strategy.PolicyOn(space);
        var theirs = other.PolicyOn(space);
        int[] ownBuffer = [], theirBuffer = [];
        var agreed = 0.0;
        var total = 0.0;
        foreach (var (state, weight) in Decisions())
        {
            var picked = Play.In(space.Graph, state, theirs, ref theirBuffer);
            agreed += weight * picked.CountAny(Play.In(space.Graph, state, own, ref ownBuffer)) / picked.Length;
            total += weight;
        }

        return total > 0 ? agreed / total : null;
    }

    private static string KeyOf(ReadOnlySpan<int> state) => string.Join(',', state.ToArray());

    /// <summary>Each state is listed with its memory and without. The most important come first, and keep the shorter key.</summary>
    private Dictionary<string, double> IndexByValues()
    {
        var index = new Dictionary<string, double>();
        foreach (var (state, importance) in States)
        {
            index.TryAdd(KeyOf(state), importance);
            index.TryAdd(KeyOf(state.AsSpan(0, Chain.Space.Model.Variables.Count)), importance);
        }

        return index;
    }
}
