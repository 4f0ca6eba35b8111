using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// Ever larger partial MDPs of one space, numbered by level. Each is built when it is first needed, and the last has every relevant state.
/// Thread-safe.
/// </summary>
internal sealed class PartialMdpSequence
{
    /// <summary>Each level has this many times the states of the one before it.</summary>
    public const int Growth = 4;

    private const int StatesOfFirst = 64;

    private readonly Solution optimum;
    private readonly StateRanking ranking;
    private readonly Feature[] features;
    private readonly Budget budget;
    private readonly PartialMdp?[] built;
    private readonly Lock building = new();

    public PartialMdpSequence(Solution optimum, StateRanking ranking, Feature[] features, Budget budget)
    {
        this.optimum = optimum;
        this.ranking = ranking;
        this.features = features;
        this.budget = budget;
        var growths = (int)Math.Ceiling(Math.Log(Math.Max(1.0, (double)ranking.Count / StatesOfFirst), Growth));
        built = new PartialMdp?[ranking.Likeliest(1, budget).Count == 0 ? 0 : 1 + growths];
    }

    /// <summary>0 where not even the initial state fits a partial MDP.</summary>
    public int Levels => built.Length;

    /// <summary>Null if the budget ran out.</summary>
    public PartialMdp? this[int level]
    {
        get
        {
            lock (building)
            {
                var states = level == Levels - 1 ? ranking.Count : (int)(StatesOfFirst * Math.Pow(Growth, level));
                return built[level] ??= new PartialMdpBuilder(optimum, ranking.Likeliest(states, budget)).Build(features, budget);
            }
        }
    }
}
