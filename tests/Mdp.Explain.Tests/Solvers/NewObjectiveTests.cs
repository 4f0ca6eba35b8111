using FsCheck.Fluent;
using static Mdp.Explain.Tests.Watcher;

namespace Mdp.Explain.Tests;

/// <summary>Rewards without a target, path formulas, bounds and filters, against exact brute force on random models.</summary>
public class NewObjectiveTests
{
    private const int A = 1;
    private const int B = 2;

    private static IEnumerable<string> Paths =>
        ["F a & F b", "G (a => X b)", "!a W b", "b R !a", "F>=2 a", "G[1,2] !a", "X X a", "F (a & X b)", "F cost<=5", "F cost>=2"];

    [Test]
    public void A_reward_without_a_target_has_its_exact_value_and_a_true_tree(
        [Values("discounted", "total", "cumulative", "instantaneous")] string kind, [Values] bool maximise, [Values] bool stiff) =>
            ForAll(SmallMdp.Any(stiff, 5), 30, mdp =>
    {
        var (model, lowering) = (mdp.ToModel(), kind == "total" || mdp.States.Length % 2 == 0 ? 0 : 3);
        var reward = RewardOf(mdp, model, lowering);
        var objective = kind switch
        {
            "discounted" => reward.Discounted(0.875),
            "total" => reward.Total(),
            "cumulative" => reward.Cumulative(4),
            _ => reward.Instantaneous(3),
        };
        var explainer = Explainer.For(model).Property(maximise ? objective.Max() : objective.Min()).WithImportance(new() { Runs = 250 });
        var (exact, check, result) = (Exact(null), explainer.Check(), explainer.WithinError(0.05).Explain());
        Assert.That(exact.IsIn(check.Optimum) && (check.Stop == StopReason.Done || (stiff && lowering > 0)), $"{exact} against {check}");
        Assert.That(exact.IsIn(result.Optimum) && Exact(result.Tree).IsIn(result.Achieved)
            && Exact(result.Tree).IsIn(explainer.Evaluate(result.Tree).Achieved),
            $"{exact}, {Exact(result.Tree)} against {result}");
        Assert.That(result.Passes || stiff || (exact == 0 && lowering > 0), result.ToString());
        Assert.That(Enumerable.Range(1, 3).All(states => exact.IsIn(explainer.WithMaxStates(states).Check().Optimum)));

        Rational Exact(DecisionTree? tree)
        {
            var oracle = new ProductOracle(mdp, maximise, tree) { Lowering = lowering };
            return kind switch
            {
                "discounted" => oracle.Discounted(new Rational(7, 8)),
                "total" => oracle.Total(),
                "cumulative" => oracle.AfterSteps(4, isCumulative: true),
                _ => oracle.AfterSteps(3, isCumulative: false),
            };
        }
    });

    [Test]
    public void A_path_formula_has_its_exact_probability_and_a_tree_that_passes([ValueSource(nameof(Paths))] string path, [Values] bool maximise) =>
        ForAll(SmallMdp.Any(stiff: false, 3).Where(mdp => mdp.States.All(choices => choices.Length < 3)), 25, mdp =>
    {
        var model = mdp.ToModel();
        var (formula, watcher) = Case(path, model.Now(state => state == A, "a"), model.Now(state => state == B, "b"), RewardOf(mdp, model, 0));
        var explainer = Explainer.For(model).Property(maximise ? Quantity.ProbabilityOf(formula).Max() : Quantity.ProbabilityOf(formula).Min());
        var exact = new ProductOracle(mdp, maximise).Probability(watcher);
        foreach (var check in Enum.GetValues<Engine>().Select(engine => explainer.WithEngine(engine).Check()))
        {
            Assert.That(exact.IsIn(check.Optimum) && check.Stop == StopReason.Done, $"{exact} against {check}");
        }

        var result = explainer.WithImportance(new() { Runs = 250 }).Explain();
        Assert.That(result.Passes && exact.IsIn(result.Optimum), result.ToString());
    });

    [Test]
    public void A_bounded_formula_has_the_value_that_all_histories_give() =>
        ForAll(SmallMdp.Any(stiff: false, 4).Zip(Gen.Choose(0, int.MaxValue)), 200, input =>
    {
        var (mdp, model, random) = (input.Item1, input.Item1.ToModel(), new Random(input.Item2));
        var (formula, holds) = RandomFormula(model, random, 3);
        var check = Explainer.For(model).Property(Quantity.ProbabilityOf(formula).Max()).Check();
        Assert.That(Best([0]).IsIn(check.Optimum), $"{Best([0])} against {check}");

        // No formula here looks further than five steps.
        Rational Best(int[] run) => run.Length > 5 ? (holds(run, 0) ? 1 : 0) : mdp.States[run[^1]].DefaultIfEmpty(new SmallChoice(0, [(run[^1], 1)]))
            .Max(choice => choice.Branches.GroupBy(branch => branch.Target).Aggregate((Rational)0, (sum, same) =>
                sum + (new Rational(same.Sum(branch => branch.Weight), choice.Branches.Sum(branch => branch.Weight)) * Best([.. run, same.Key]))));
    });

    [Test]
    public void Filters_and_several_initial_states_join_the_exact_values([Values] bool maximise) => ForAll(SmallMdp.Any(stiff: false, 5), 40, mdp =>
    {
        var (model, all) = (mdp.ToModel(), Enumerable.Range(0, mdp.States.Length).ToList());
        var exact = all.ConvertAll(start => new ProductOracle(mdp, maximise) { Start = start }.Probability(new((_, state) => state == A ? Won : 0)));
        var query = model.StartingIn(all, maximise ? model.Eventually(state => state == A).Max() : model.Eventually(state => state == A).Min());
        var others = exact.Where((_, state) => state != A).ToList();
        var least = Explainer.For(model).Property(model.Filter(FilterKind.Min, query, state => state != A))
            .WithImportance(new() { Runs = 250 }).Explain();
        Assert.That(others.Min().IsIn(least.Optimum) && exact[least.Start!.Values[0]] == others.Min() && least.Passes, least.ToString());
        Assert.That(others.Aggregate((a, b) => a + b).IsIn(Check(model.Filter(FilterKind.Sum, query, state => state != A)).Optimum));
        Assert.That((maximise ? exact.Max() : exact.Min()).IsIn(Check(query).Optimum));

        var sure = maximise ? query.AtLeast(1).ForSomeStrategy() : query.AtLeast(1);
        Assert.That(Check(sure).Holds, Is.EqualTo(exact.TrueForAll(value => value == 1)));
        Assert.That(Check(model.Filter(FilterKind.Count, sure, _ => true)).Optimum.Lower, Is.EqualTo(exact.Count(value => value == 1)));
        Assert.That(new ProductOracle(mdp, true).Probability(new((_, state) => exact[state] == 1 ? Won : 0))
            .IsIn(Check(Quantity.ProbabilityOf(PathFormula.Now(sure).Eventually()).Max()).Optimum));

        CheckResult Check(Objective objective) => Explainer.For(model).Property(objective).Check();
    });

    [Test]
    public void A_witness_meets_its_bound([Values] bool maximise) => ForAll(SmallMdp.Any(stiff: false), 40, mdp =>
    {
        var (model, question) = (mdp.ToModel(), new Question('F', maximise));
        var (oracle, objective) = (new Oracle(mdp, question), question.On(mdp, model));
        var result = Explainer.For(model).Property((maximise ? objective.AtLeast(0.47) : objective.AtMost(0.47)).ForSomeStrategy()).Explain();
        Assert.That((result.Holds, result.Passes), Is.EqualTo((Meets(oracle.Optimum()), true)), result.ToString());
        Assert.That(Meets(oracle.ValueOf(result.Tree)), Is.EqualTo(result.Holds));

        bool Meets(Rational value) => value.ToDouble() > 0.47 == maximise;
    });

    private static Reward RewardOf(SmallMdp mdp, SparseModel model, int lowering) =>
        model.Reward(state => ProductOracle.OwnReward(state) - lowering, (state, label) => mdp.States[state][label[1] - '0'].Reward, "cost");

    private static (PathFormula, Watcher) Case(string path, PathFormula a, PathFormula b, Reward cost) => path switch
    {
        "F a & F b" => (a.Eventually() & b.Eventually(), new((seen, state) => (seen | state) == (A | B) ? Won : seen | state)),
        "G (a => X b)" => ((!a | b.Next()).Always(), new((owed, state) => (owed, state) switch { (1, not B) => Lost, (_, A) => 1, _ => 0 }, true)),
        "!a W b" => ((!a).WeakUntil(b), new((_, state) => state switch { B => Won, A => Lost, _ => 0 }, true)),
        "b R !a" => (b.Releases(!a), new((_, state) => state switch { B => Won, A => Lost, _ => 0 }, true)),
        "F>=2 a" => (a.Eventually().AtSteps(2),
            new((step, state) => step == 2 && state == A ? Won : step) { Step = (step, _) => Math.Min(2, step + 1) }),
        "G[1,2] !a" => ((!a).Always().AtSteps(1, 2),
            new((step, state) => (step, state) switch { ( > 0, A) => Lost, (2, _) => Won, _ => step }) { Step = (step, _) => step + 1 }),
        "X X a" => (a.Next().Next(),
            new((step, state) => (step, state) switch { (2, A) => Won, (2, _) => Lost, _ => step }) { Step = (step, _) => step + 1 }),
        "F (a & X b)" => ((a & b.Next()).Eventually(), new((wasA, state) => (wasA, state) switch { (1, B) => Won, (_, A) => 1, _ => 0 })),
        "F cost<=5" =>
            (b.Eventually().Gathering(cost, most: 5), new((sum, state) => (sum, state) switch { ( > 5, _) => Lost, (_, B) => Won, _ => sum })
            {
                Step = (sum, earned) => Math.Min(6, sum + earned),
            }),
        _ => (a.Eventually().Gathering(cost, least: 2),
            new((sum, state) => sum == 2 && state == A ? Won : sum) { Step = (sum, earned) => Math.Min(2, sum + earned) }),
    };

    /// <summary>A formula, and whether it holds at a place of a run, by the textbook's definitions.</summary>
    private static (PathFormula Formula, Func<int[], int, bool> Holds) RandomFormula(SparseModel model, Random random, int depth)
    {
        var (wanted, least) = (random.Next(3), random.Next(2));
        if (depth == 0)
        {
            return (model.Now(state => state == wanted, $"s{wanted}"), (run, at) => run[at] == wanted);
        }

        var ((f, a), (g, b), most) = (RandomFormula(model, random, depth - 1), RandomFormula(model, random, depth - 1), Math.Min(depth, 2));
        bool Until(Func<int[], int, bool> left, Func<int[], int, bool> right, int[] run, int at, int from) =>
            Enumerable.Range(from, most - from + 1).Any(i => right(run, at + i) && Enumerable.Range(0, i).All(j => left(run, at + j)));
        return random.Next(8) switch
        {
            0 => (!f, (run, at) => !a(run, at)),
            1 => (f & g, (run, at) => a(run, at) && b(run, at)),
            2 => (f | g, (run, at) => a(run, at) || b(run, at)),
            3 => (f.Next(), (run, at) => a(run, at + 1)),
            4 => (f.Until(g).AtSteps(least, most), (run, at) => Until(a, b, run, at, least)),
            5 => (f.Releases(g).AtSteps(least, most), (run, at) => !Until((r, i) => !a(r, i), (r, i) => !b(r, i), run, at, least)),
            6 => (f.WeakUntil(g).AtSteps(least, most),
                (run, at) => !Until((r, i) => a(r, i) && !b(r, i), (r, i) => !a(r, i) && !b(r, i), run, at, least)),
            _ => (f.Always().AtSteps(least, most), (run, at) => !Until((_, _) => true, (r, i) => !a(r, i), run, at, least)),
        };
    }
}
