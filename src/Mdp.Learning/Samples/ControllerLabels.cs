using Mdp.Core;
using Mdp.Importance;

namespace Mdp.Learning;

/// <summary>
/// Gives each decision of a strategy one thing to take. Several tests may pick only choices that the strategy plays there.
/// Of those it gets the one that does so most often, by weight, so that the classes are few and large.
/// </summary>
internal static class ControllerLabels
{
    /// <summary>Each decision with its test, or with none where the strategy plays every choice.</summary>
    public static IEnumerable<(WeightedState Decision, TreeTest? Takes)> Of(StateImportance importance)
    {
        var (space, decisions) = (importance.Chain.Space, importance.Decisions());
        var (table, policy) = (ChoiceTestTable.Of(space.Kinds), importance.Chain.Strategy.PolicyOn(space));
        var fitting = decisions.ConvertAll(decision => FittingTests(space, decision.State, policy, table));
        var weights = new double[table.Tests.Count];
        foreach (var (decision, tests) in decisions.Zip(fitting))
        {
            tests.ForEach(test => weights[test] += decision.Weight);
        }

        return decisions.Zip(fitting,
            (decision, tests) => (decision, tests.Count == 0 ? null : table.Tests[tests.Order().MaxBy(test => weights[test])]));
    }

    /// <summary>The tests that pick the greatest share of played choices, where that beats picking any.</summary>
    private static List<int> FittingTests(StateSpace space, int state, IPolicy policy, ChoiceTestTable table)
    {
        int[] buffer = [];
        var played = Play.In(space.Graph, state, policy, ref buffer).ToArray();
        var shares = Enumerable.Range(space.Graph.First[state], space.Graph.ChoicesOf(state))
            .SelectMany(choice => table.HoldingFor(space.KindOf(choice)).ToArray(), (choice, test) => (Test: test, IsPlayed: played.Contains(choice)))
            .GroupBy(pair => pair.Test, (test, pairs) => (Test: test, Share: pairs.Average(pair => pair.IsPlayed ? 1.0 : 0)))
            .Where(test => test.Share > (double)played.Length / space.Graph.ChoicesOf(state)).ToList();
        var best = shares.Select(test => test.Share).DefaultIfEmpty().Max();
        return [.. shares.Where(test => test.Share == best).Select(test => test.Test)];
    }
}
