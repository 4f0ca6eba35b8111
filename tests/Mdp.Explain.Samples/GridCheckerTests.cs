using Mdp.Core;
using static Mdp.Explain.Samples.GridChecker.Adapter;

namespace Mdp.Explain.Samples;

public class GridCheckerTests
{
    [TestCase(false)]
    [TestCase(true)]
    public void A_host_gets_a_small_tree_for_its_own_strategy_or_values(bool fromValues)
    {
        var grid = new GridChecker(12);
        var values = grid.Solve();
        var strategy = fromValues
            ? Strategy.FromValues(state => values[CellOf(state)])
            : Strategy.From((state, choice) => choice.Index == grid.BestMove(values, CellOf(state)));

        var explanation = Explainer.For(new GridChecker.Adapter(grid))
            .Property(Quantity.ProbabilityOf(state => grid.IsGoal(CellOf(state))).Max())
            .WithStrategy(strategy)
            .Explain();

        using (Assert.EnterMultipleScope())
        {
            Assert.That(explanation.Optimum.Lower, Is.EqualTo(values[new(0, 0)]).Within(1e-5));
            Assert.That(explanation.Passes);
            Assert.That(explanation.Tree.Size, Is.InRange(3, 17));
            Assert.That(explanation.Strategy!.Agreement, Is.GreaterThan(0.5));
            Assert.That(explanation.Policy.GoodChoices(0, 0).Select(choice => choice.Label), Is.EqualTo(["north"]));
        }
    }
}
