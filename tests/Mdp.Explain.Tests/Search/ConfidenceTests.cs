using Mdp.Search;
using Mdp.Solvers;

namespace Mdp.Explain.Tests;

/// <summary>All the simulations of one analysis share one risk of being wrong.</summary>
public class ConfidenceTests
{
    private const double Confidence = 0.99;

    /// <summary>The long way notes 30 coins, so its chain cannot be stored. Both ways always succeed.</summary>
    private const string Detour = """
        mdp
        module m
          at : [0..31]; coins : [0..1073741823];
          [short] at=0 -> (at'=31);
          [long]  at=0 -> (at'=1);
          [walk]  at>0 & at<31 -> 0.5:(at'=at+1)&(coins'=2*coins) + 0.5:(at'=at+1)&(coins'=2*coins+1);
        endmodule
        """;

    private static SearchOptions Options => new() { Confidence = Confidence, Error = 0.1 };

    [Test]
    public void The_shares_never_add_up_to_the_whole_risk()
    {
        var account = new ConfidenceAccount();
        Assert.That(Enumerable.Range(0, 10_000).Sum(_ => ConfidenceAccount.ShareOf(account.Draw(after: 0))), Is.InRange(0.999, 1));
    }

    /// <summary>This is what an explanation does when it solves more finely, or tries again with a counter in the states.</summary>
    [Test]
    public void A_problem_that_is_set_again_takes_a_smaller_share_of_the_risk()
    {
        var context = new StageContext { MaxStates = 3000 };
        var optimum = Solve(context);
        for (var number = 1; number <= 4; number++)
        {
            var chain = TreeProblem.From(optimum, null, Options, context).RandomPlay.Chain;
            Assert.That(chain.Confidence, Is.EqualTo(Confidence));
            Assert.That(RiskTakenBy(chain), Is.EqualTo((1 - Confidence) / (number * (number + 1))).Within(0.1).Percent);
        }
    }

    [Test]
    public void A_search_goes_on_from_the_problem_even_in_a_context_of_its_own([Values] bool sharesContext)
    {
        var context = new StageContext { MaxStates = 3000 };
        var problem = TreeProblem.From(Solve(context), null, Options, context);
        var certifier = new TreeCertifier(problem, null, sharesContext ? context : new StageContext { MaxStates = 3000 });
        var chain = certifier.Submit(DecisionTree.Split(new ActionTest("long"), DecisionTree.Leaf(true), DecisionTree.Leaf(false))).Chain;
        Assert.That(RiskTakenBy(chain), Is.EqualTo((1 - Confidence) / 6).Within(0.1).Percent);
    }

    private static Solution Solve(StageContext context)
    {
        var model = PrismModel.Parse(Detour);
        return Solver.Solve(model, model.Property("Pmax=? [ F at=31 ]"), Options.ToSolverOptions(), context);
    }

    /// <summary>
    /// Read off the interval. Where all of n runs succeed, a lower end p is wrong with the chance p^n. That is one side's half of the batch's risk,
    /// and the batch of 64 × 2^(b-1) runs has 1/(b(b+1)) of the simulation's.
    /// </summary>
    private static double RiskTakenBy(InducedChain chain)
    {
        var batch = Math.Log2(chain.Runs / 32.0);
        return 2 * Math.Pow(chain.Value.Lower, chain.Runs) * batch * (batch + 1);
    }
}
