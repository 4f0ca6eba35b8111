using Mdp.Core;

namespace Mdp.Search;

/// <summary>Ever larger cores of one space, each built when it is first needed. The last has every state that matters. Thread-safe.</summary>
internal sealed class Cores(Solution optimum, StateRanking ranking, Feature[] features, Budget budget)
{
    public const int Growth = 4;

    private const int Smallest = 64;

    private readonly CoreMdp?[] built = new CoreMdp?[32];
    private readonly Lock building = new();

    public int Count { get; } = ranking.Likeliest(1, budget).Count == 0
        ? 0
        : 1 + (int)Math.Ceiling(Math.Log(Math.Max(1.0, (double)ranking.Count / Smallest), Growth));

    /// <summary>Null if the budget ran out.</summary>
    public CoreMdp? this[int level]
    {
        get
        {
            lock (building)
            {
                var states = level == Count - 1 ? int.MaxValue : (int)(Smallest * Math.Pow(Growth, level));
                return built[level] ??= CoreMdp.Build(optimum, ranking.Likeliest(states, budget), features, budget);
            }
        }
    }
}
