using FsCheck;
using FsCheck.Fluent;
using Interval = Mdp.Core.Interval;

namespace Mdp.Explain.Tests;

public class FairnessTests
{
    /// <summary>Three Streett pairs at most. Each number is a set of states, as a mask.</summary>
    private static Gen<(int Trigger, int Answer)[]> Pairs => Gen.Choose(1, 3).SelectMany(count => Gen.Choose(0, 31).Two().ArrayOf(count));

    private static Gen<SmallMdp> Models =>
        SmallMdp.Any(stiff: false, mostStates: 5).Where(mdp => mdp.States.Sum(own => Math.Max(1, own.Length)) <= 9);

    [Test]
    public void The_optimum_is_that_of_brute_force([Values] Fairness fairness) => ForAll(Models.Zip(Pairs), 100, input =>
    {
        var (mdp, pairs) = input;
        var model = mdp.ToModel();
        var oracle = new LongRunOracle(mdp);
        var probability = Quantity.ProbabilityOf(Streett(model, pairs));
        AssertIs(oracle.Greatest(states => Accepts(pairs, states), fairness), Ask(model, probability.Max(), fairness).Check());
        AssertIs(1 - oracle.Greatest(states => !Accepts(pairs, states), fairness), Ask(model, probability.Min(), fairness).Check());

        var reaching = model.ProbabilityOf(state => state == mdp.Target);
        AssertIs(new Oracle(mdp, new Question('F', Maximise: true)).Optimum(), Ask(model, reaching.Max(), fairness).Check());
        AssertIs(1 - oracle.Greatest(_ => true, fairness, forbidden: mdp.Target), Ask(model, reaching.Min(), fairness).Check());
    });

    [Test]
    public void A_limit_on_states_leaves_the_bounds_true([Values] Fairness fairness) => ForAll(Models.Zip(Pairs), 30, input =>
    {
        var (mdp, pairs) = input;
        var model = mdp.ToModel();
        var exact = 1 - new LongRunOracle(mdp).Greatest(states => !Accepts(pairs, states), fairness);
        var explainer = Ask(model, Quantity.ProbabilityOf(Streett(model, pairs)).Min(), fairness);
        Assert.That(Enumerable.Range(1, 4).Select(states => explainer.WithMaxStates(states).Check().Optimum).All(exact.IsIn));
    });

    [Test]
    public void A_tree_passes_is_fair_and_achieves_what_it_says([Values] Fairness fairness, [Values] bool maximise) =>
        ForAll(Models.Zip(Pairs), 25, input =>
    {
        var (mdp, pairs) = input;
        var model = mdp.ToModel();
        var oracle = new LongRunOracle(mdp);
        var probability = Quantity.ProbabilityOf(Streett(model, pairs));
        var objective = maximise ? probability.Max() : probability.Min();
        var result = Ask(model, objective, fairness).WithImportance(new() { Runs = 250 }).Explain();

        var played = PlacesOf(new Policy(model, result.Tree, objective), model);
        var bottoms = oracle.Bottoms(played);
        var accepted = bottoms.Where(bottom => Accepts(pairs, bottom.States.ToHashSet())).SelectMany(bottom => bottom.States).ToHashSet();
        Assert.That(result.Passes && bottoms.TrueForAll(bottom => oracle.IsFair(bottom, fairness)), result.ToString());
        Assert.That(oracle.Average((state, _) => accepted.Contains(state) ? 1 : 0, played).IsIn(result.Achieved), result.ToString());
    });

    [Test]
    public void The_loop_of_a_broken_bound_is_fair_and_breaks_the_formula([Values] Fairness fairness) => ForAll(Models.Zip(Pairs), 40, input =>
    {
        var (mdp, pairs) = input;
        var model = mdp.ToModel();
        var result = Ask(model, Quantity.ProbabilityOf(Streett(model, pairs)).AtLeast(1), fairness).WithImportance(new() { Runs = 250 }).Explain();
        if (result.Holds == true)
        {
            return;
        }

        var steps = result.Shortest!;
        var last = steps.Count == 0 ? 0 : steps[^1].After[0];
        var loop = Enumerable.Range(result.LoopFrom!.Value, steps.Count - result.LoopFrom.Value)
            .Select(i => (State: i == 0 ? 0 : steps[i - 1].After[0], Place: steps[i].Choice!.Label![1] - '0')).ToList();
        var recurring = new Recurring(loop.Count > 0 ? loop : [(last, 0)]);
        Assert.That(loop.Count > 0 ? loop[0].State == last : mdp.States[last].Length == 0, result.ToString());
        Assert.That(result.Passes && new LongRunOracle(mdp).IsFair(recurring, fairness) && !Accepts(pairs, recurring.States.ToHashSet()),
            result.ToString());
    });

    /// <summary>The places that a policy plays in each state. A state with no choice stays.</summary>
    internal static Func<int, int[]> PlacesOf(Policy policy, SparseModel model) =>
        state => [.. policy.GoodChoices(model.Encode(state)).Select(choice => choice.Index).DefaultIfEmpty()];

    private static Explainer Ask(SparseModel model, Objective objective, Fairness fairness) => Explainer.For(model).Property(objective)
        .WithEnvironment($"a{LongRunOracle.Environment}").WithFairness(fairness, FairTo.Actions);

    private static PathFormula Streett(SparseModel model, (int Trigger, int Answer)[] pairs) => pairs
        .Select(pair => !model.AlwaysEventually(state => Has(pair.Trigger, state)) | model.AlwaysEventually(state => Has(pair.Answer, state)))
        .Aggregate((all, pair) => all & pair);

    private static bool Accepts((int Trigger, int Answer)[] pairs, IReadOnlySet<int> recurring) =>
        pairs.All(pair => !recurring.Any(state => Has(pair.Trigger, state)) || recurring.Any(state => Has(pair.Answer, state)));

    private static bool Has(int set, int state) => ((set >> state) & 1) != 0;

    private static void AssertIs(Rational exact, CheckResult result) => Assert.That(
        exact == 0 || exact == 1 ? result.Optimum == Interval.Point(exact.ToDouble()) : exact.IsIn(result.Optimum) && result.Stop == StopReason.Done,
        $"{exact} against {result}");
}
