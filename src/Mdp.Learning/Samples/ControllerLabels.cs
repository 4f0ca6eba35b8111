using Mdp.Core;
using Mdp.Importance;

namespace Mdp.Learning;

/// <summary>A decision with the test that picks what to take there; null where the strategy plays every choice.</summary>
internal sealed record LabelledDecision(WeightedState Decision, TreeTest? Takes);

/// <summary>
/// Gives each decision of a strategy one thing to take. Several tests may pick only choices that the strategy plays there.
/// Of those it gets the one that does so most often, by weight, so that the classes are few and large.
/// </summary>
internal static class ControllerLabels
{
    public static IEnumerable<LabelledDecision> Of(StateImportance importance)
    {
        var space = importance.Chain.Space;
        var decisions = importance.Decisions();
        var table = ChoiceTestTable.Of(space.Kinds);
        var policy = importance.Chain.Strategy.PolicyOn(space);
        var fitting = decisions.ConvertAll(decision => FittingTests(space, decision.State, policy, table));
        var weights = new double[table.Tests.Count];
        foreach (var (decision, tests) in decisions.Zip(fitting))
        {
            tests.ForEach(test => weights[test] += decision.Weight);
        }

        return decisions.Zip(fitting, (decision, tests) => new LabelledDecision(decision, Heaviest(tests)));

        TreeTest? Heaviest(List<int> tests) => tests.Count == 0 ? null : table.Tests[tests.Order().MaxBy(test => weights[test])];
    }

    /// <summary>The tests that pick the greatest share of played choices, where that beats picking any.</summary>
    private static List<int> FittingTests(StateSpace space, int state, IPolicy policy, ChoiceTestTable table)
    {
        int[] buffer = [];
        var played = Play.In(space.Graph, state, policy, ref buffer).ToArray();
        var shareOfAny = (double)played.Length / space.Graph.ChoicesOf(state);
        var picked =
            from choice in Enumerable.Range(space.Graph.First[state], space.Graph.ChoicesOf(state))
            from test in table.HoldingFor(space.KindOf(choice)).ToArray()
            group choice by test;
        var shareOfTest = picked.ToDictionary(choices => choices.Key, choices => choices.Average(choice => played.Contains(choice) ? 1.0 : 0));
        var best = shareOfTest.Values.DefaultIfEmpty().Max();
        return [.. shareOfTest.Keys.Where(test => shareOfTest[test] == best && best > shareOfAny)];
    }
}
