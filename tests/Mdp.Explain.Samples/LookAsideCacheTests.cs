using System.Collections.Immutable;
using Mdp.Core;

namespace Mdp.Explain.Samples;

/// <summary>
/// A look-aside cache. A reader that misses fetches the row and fills the cache; a writer updates the row and invalidates the entry.
/// A slow reader can fill in a version that was invalidated meanwhile.
/// </summary>
public class LookAsideCacheTests
{
    private static readonly ImmutableArray<string> Keys = ["cart", "user"];

    [Test]
    public void A_fill_that_comes_after_the_invalidation_is_stale()
    {
        var model = Model(usesLeases: false);
        var failure = Assert.Throws<BoundAssertionException>(() => IsNeverStale(model).AssertHolds());

        // The run replays against code that shares nothing with the model.
        var (database, cache, fetched) = (Keys.ToDictionary(key => key, _ => 0), new Dictionary<string, int>(), new Dictionary<string, int>());
        foreach (var step in failure.Explanation!.RunOf(model))
        {
            var key = step.Action.Key;
            switch (step.Action)
            {
                case Fetch:
                    fetched[key] = database[key];
                    break;
                case Fill:
                    cache[key] = fetched[key];
                    break;
                default:
                    database[key] += step.Action is Write ? 1 : 0;
                    cache.Remove(key);
                    break;
            }
        }

        using (Assert.EnterMultipleScope())
        {
            Assert.That(cache.Where(entry => entry.Value != database[entry.Key]), Is.Not.Empty);
            Assert.That(failure.Message, Does.Contain("ever `Fill` when Database[action.Key] != Fetched[action.Key]"));
        }
    }

    [Test]
    public void A_lease_that_the_invalidation_revokes_mends_it() => Assert.DoesNotThrow(() => IsNeverStale(Model(usesLeases: true)).AssertHolds());

    private static Explainer IsNeverStale(RecordModel<Store, Operation> model) =>
        Explainer.For(model).Property(model.ProbabilityOf(s => s.IsStale).AtMost(0));

    private static RecordModel<Store, Operation> Model(bool usesLeases) =>
        new(new Store(Keys.ToImmutableDictionary(key => key, _ => 0), [], []), s => Keys.SelectMany(key => Operations(s, key, usesLeases)));

    private static IEnumerable<IChoice<Store, Operation>> Operations(Store s, string key, bool usesLeases)
    {
        if (s.Fetched.TryGetValue(key, out var version))
        {
            yield return Choice.Of(new Fill(key), s with { Cache = s.Cache.SetItem(key, version), Fetched = s.Fetched.Remove(key) });
        }
        else if (!s.Cache.ContainsKey(key))
        {
            yield return Choice.Random(new Fetch(key), (0.95, s with { Fetched = s.Fetched.Add(key, s.Database[key]) }), (0.05, s));
        }

        if (s.Database[key] < 2)
        {
            var written = s with { Database = s.Database.SetItem(key, s.Database[key] + 1), Cache = s.Cache.Remove(key) };
            yield return Choice.Of(new Write(key), usesLeases ? written with { Fetched = s.Fetched.Remove(key) } : written);
        }

        if (s.Cache.ContainsKey(key))
        {
            yield return Choice.Of(new Evict(key), s with { Cache = s.Cache.Remove(key) });
        }
    }

    private sealed record Store(ImmutableDictionary<string, int> Database, ImmutableDictionary<string,
        int> Cache, ImmutableDictionary<string, int> Fetched)
    {
        public bool IsStale => Cache.Any(entry => entry.Value != Database[entry.Key]);
    }

    private abstract record Operation(string Key);

    private sealed record Fetch(string Key) : Operation(Key);

    private sealed record Fill(string Key) : Operation(Key);

    private sealed record Write(string Key) : Operation(Key);

    private sealed record Evict(string Key) : Operation(Key);
}
