using FsCheck;
using FsCheck.Fluent;
using Mdp.Search;
using Mdp.Solvers;

namespace Mdp.Explain.Tests;

/// <summary>The proof of size against trying every tree, on random models.</summary>
public class ProofPropertyTests
{
    private static readonly string[] Rewards = ["discounted", "total", "cumulative"];

    private static IEnumerable<Question> Questions => Question.All;

    [Test]
    public void The_bound_is_the_size_that_trying_every_tree_gives([ValueSource(nameof(Questions))] Question question, [Values] bool isController) =>
        ForAll(Models(5, 7).Zip(Gen.Choose(0, 999)), question.Steps is not null && isController ? 2 : 8, input =>
    {
        var (mdp, model, oracle) = (input.Item1, input.Item1.ToModel(), new Oracle(input.Item1, question));
        var trial = new Trial(Explainer.For(model), question.On(mdp, model), question.Maximise, isController, input.Item2);
        trial.Compare(TreesFor(mdp, question.Steps, isController, 5), tree => oracle.ValueOf(tree).ToDouble(), oracle.Optimum().ToDouble());
    });

    [Test]
    public void So_it_is_for_rewards_without_a_target([ValueSource(nameof(Rewards))] string kind, [Values] bool maximise,
        [Values] bool isController) =>
        ForAll(Models(4, 5).Zip(Gen.Choose(0, 999)), 5, input =>
    {
        var (mdp, model, lowering) = (input.Item1, input.Item1.ToModel(), kind == "total" ? 0 : 3);
        var reward = model.Reward(state => ProductOracle.OwnReward(state) - lowering,
            (state, label) => mdp.States[state][label[1] - '0'].Reward, "cost");
        var objective = kind switch { "discounted" => reward.Discounted(0.875), "total" => reward.Total(), _ => reward.Cumulative(3) };
        var trial = new Trial(Explainer.For(model), maximise ? objective.Max() : objective.Min(), maximise, isController, input.Item2);
        trial.Compare(TreesFor(mdp, kind == "cumulative" ? 3 : null, isController, 5), Exact, Exact(null));

        double Exact(DecisionTree? tree)
        {
            var oracle = new ProductOracle(mdp, maximise, tree) { Lowering = lowering };
            return (kind switch { "discounted" => oracle.Discounted(new Rational(7, 8)), "total" => oracle.Total(), _ => oracle.AfterSteps(3, true) })
                .ToDouble();
        }
    });

    [Test]
    public void On_stiff_models_no_passing_tree_is_ruled_out([Values('F', 'G', 'R')] char path, [Values] bool maximise) =>
        ForAll(SmallMdp.Any(stiff: true), 25, mdp =>
    {
        var (model, question) = (mdp.ToModel(), new Question(path, maximise));
        var (oracle, options) = (new Oracle(mdp, question), new SearchOptions { Error = 1e-7, MaxNodes = 5 });
        var optimum = oracle.Optimum();
        var problem = TreeProblem.From(Solver.Solve(model, question.On(mdp, model), options.ToSolverOptions()), null, options);
        var fewest = SizeProof.Find(problem, SearchResult.OfRandomPlay(problem)).FewestNodes;
        var ruledOut = TreesFor(mdp, null, isController: false, 5).Where(item => item.Nodes < fewest).Select(item => oracle.ValueOf(item.Tree));
        Assert.That(ruledOut.All(value => value != optimum && !(Math.Abs((value.ToDouble() / optimum.ToDouble()) - 1) <= 1e-7)));
    });

    /// <summary>Larger trees, and more states than the first core has. Here each tree's value comes from the solver.</summary>
    [Test]
    public void So_it_is_on_larger_models([Values('F', 'G', 'R')] char path, [Values] bool maximise, [Values] bool isController,
        [Values(9, 200)] int count) =>
        ForAll(Models(count, count).Zip(Gen.Choose(0, 999)), count > 9 ? 2 : 1, input =>
    {
        var (mdp, question) = (input.Item1, new Question(path, maximise));
        var states = Enumerable.Range(0, count).Select(state => new[] { state % 3, state * 3 / count }).ToList();
        var model = new SparseModel(Starts(mdp.States.Select(own => own.Length)),
            Starts(mdp.States.SelectMany(own => own).Select(own => own.Branches.Length)),
            [.. mdp.States.SelectMany(own => own).SelectMany(own => own.Branches.Select(branch => branch.Target))],
            [.. mdp.States.SelectMany(own => own)
                .SelectMany(own => own.Branches.Select(branch => (double)branch.Weight / own.Branches.Sum(all => all.Weight)))],
            [new Variable("x", 0, 2), new Variable("y", 0, 2)], [.. states.SelectMany(state => state)],
            mdp.States.SelectMany(own => own.Select((_, index) => $"a{index}")));
        var asked = Explainer.For(model).Property(question.On(mdp, model)).WithPrecision(1e-9);
        var values = new Dictionary<DecisionTree, double>();
        var trees = ProofBruteForce.Trees([.. states.DistinctBy(state => (state[0], state[1]))], ["x", "y"], isController,
            count > 9 || isController ? 5 : 7);
        new Trial(Explainer.For(model), question.On(mdp, model), maximise, isController, input.Item2)
            .Compare(trees, tree => values[tree] = asked.Evaluate(tree).Achieved.Lower, asked.Check().Optimum.Lower);
        if (path != 'R')
        {
            // BRTDP leaves most states unexplored, and the proof starts with no tree but random play.
            var best = trees.Where(item => item.Nodes <= 5).Select(item => values[item.Tree]).OrderBy(value => maximise ? -value : value).First();
            var options = new SearchOptions { Controller = isController, MaxNodes = 5, Measure = ErrorMeasure.Absolute };
            var optimum = Solver.Brtdp(model, question.On(mdp, model), new SolverOptions { Precision = 1e-7 });
            var problem = TreeProblem.From(optimum, null, options with { Error = Math.Abs(optimum.Value.Lower - best) + 1e-4 });
            Assert.That(SizeProof.Find(problem, SearchResult.OfRandomPlay(problem)).FewestNodes,
                Is.EqualTo(trees.Where(item => Math.Abs(values[item.Tree] - best) <= 1e-4).Min(item => item.Nodes)));
        }

        static int[] Starts(IEnumerable<int> lengths) => lengths.Aggregate(new[] { 0 }, (starts, length) => [.. starts, starts[^1] + length]);
    });

    /// <summary>Most states decide. The one before the target is a dead end in half of the models.</summary>
    private static Gen<SmallMdp> Models(int least, int most) => Gen.Choose(0, int.MaxValue).Select(seed =>
    {
        var random = new Random(seed);
        var (count, hasDeadEnd) = (random.Next(least, most + 1), random.Next(2) == 0);
        return new SmallMdp([.. Enumerable.Range(0, count).Select(state => hasDeadEnd && state == count - 2 ? [] : Many(random.Next(1, 4), () =>
            new SmallChoice(random.Next(3) * random.Next(4), Many(random.Next(1, 4), () => (Successor(state), (long)random.Next(1, 8))))))]);

        int Successor(int state) => random.Next(8) == 0
            ? count - 1 - random.Next(2)
            : Math.Clamp(state + random.Next(-2 - (count / 50), 4 + (count / 10)), 0, count - 1);

        static T[] Many<T>(int length, Func<T> next) => [.. Enumerable.Range(0, length).Select(_ => next())];
    });

    private static List<(int Nodes, DecisionTree Tree)> TreesFor(SmallMdp mdp, int? steps, bool isController, int mostNodes) => ProofBruteForce.Trees(
        [.. mdp.States.SelectMany((_, state) => Enumerable.Range(0, steps ?? 1).Select(step => new[] { state % 3, state / 3, step }))],
        steps is null ? ["x", "y"] : ["x", "y", "step"], isController, mostNodes);

    /// <summary>Asks for values just beside the best of each size, in every way that a value can be asked for.</summary>
    private sealed class Trial(Explainer plain, Objective objective, bool maximise, bool isController, int seed)
    {
        private readonly Random random = new(seed);
        private List<(int Nodes, double Value)> all = [];
        private Func<DecisionTree, double> valueOf = null!;

        private double Sign => maximise ? 1 : -1;

        public void Compare(List<(int Nodes, DecisionTree Tree)> trees, Func<DecisionTree, double> exact, double optimum)
        {
            (all, valueOf) = (trees.ConvertAll(item => (item.Nodes, exact(item.Tree))), exact);
            var (ofRandomPlay, asked) = (all[0].Value, plain.Property(objective));
            if (double.IsInfinity(optimum) || Math.Abs(optimum) < 1e-9)
            {
                Check(double.IsInfinity(optimum) ? asked : asked.WithinAbsoluteError(1e-6),
                    value => value == optimum || Math.Abs(value - optimum) < 1e-6);
                return;
            }

            var losses = all.GroupBy(item => item.Nodes, (_, own) => own.Min(item => Math.Abs(optimum - item.Value))).Where(double.IsFinite);
            foreach (var loss in losses.Select(loss => loss < 1e-3 ? 1e-3 : loss * (random.Next(2) == 0 ? 0.98 : 1.02)).Distinct())
            {
                var (limit, gap) = (optimum - (Sign * loss), Math.Abs(optimum - ofRandomPlay));
                var isBound = limit > 0 && (limit < 1 || objective.ToString().StartsWith('R'));
                var explainer = random.Next(6) switch
                {
                    0 when gap is > 1e-3 and < double.PositiveInfinity => asked.WithinNormalisedError(loss / gap),
                    1 when isBound && gap > loss => plain.Property(maximise ? objective.AtMost(limit) : objective.AtLeast(limit)),
                    2 when isBound => plain.Property((maximise ? objective.AtLeast(limit) : objective.AtMost(limit)).ForSomeStrategy()),
                    3 => asked.WithinAbsoluteError(loss),
                    _ => asked.WithinError(loss / Math.Abs(optimum)),
                };
                Check(explainer, value => Sign * value > Sign * limit);
            }

            CompareGiven(trees[random.Next(trees.Count)].Tree, optimum);
        }

        /// <summary>Under a bound that it keeps, doing better than a given strategy is an error too.</summary>
        private void CompareGiven(DecisionTree given, double optimum)
        {
            var reference = valueOf(given);
            if (double.IsFinite(reference))
            {
                var asked = plain.WithStrategy(given.ToStrategy()).WithinAbsoluteError(0.0123);
                Check(asked.Property(objective), value => Sign * (reference - value) < 0.0123);
                if (optimum - (0.1 * Sign) is > 0.3 and < 0.7)
                {
                    Check(asked.Property(maximise ? objective.AtMost(optimum + 0.1) : objective.AtLeast(optimum - 0.1)),
                        value => Math.Abs(reference - value) < 0.0123);
                }
            }
        }

        private void Check(Explainer explainer, Func<double, bool> passes)
        {
            // C4.5 alone often gives too large a tree, so that the proof has to find the smallest.
            using var farEnough = new CancellationTokenSource();
            var result = explainer.AsController(isController).WithLearner(Learner.C45).WithImportance(new() { Runs = 100 }).WithProof()
                .WithProgress(new Listener(progress => (progress.FewestNodes > 9 ? farEnough : null)?.Cancel())).Explain(farEnough.Token);
            var (fewest, largest) = (all.Where(item => passes(item.Value)).Select(item => (int?)item.Nodes).Min(), all.Max(item => item.Nodes));
            if (fewest is null)
            {
                Assert.That(result.FewestNodes, Is.GreaterThan(Math.Min(largest, result.Tree.Size)), result.ToString());
            }
            else
            {
                Assert.That(result.FewestNodes, Is.EqualTo(result.Passes ? fewest : Math.Min(fewest.Value, result.Tree.Size + 2)), result.ToString());
                Assert.That(!result.Passes || result.Strategy is not null || result.Tree.Size == fewest, result.ToString());
            }

            foreach (var point in result.Curve.Where(point => point.IsProvedBest && point.Tree.Size <= largest))
            {
                var best = Sign * all.Where(item => item.Nodes <= point.Tree.Size).Max(item => Sign * item.Value);
                Assert.That(valueOf(ProofBruteForce.Plain(point.Tree)), Is.EqualTo(best).Within(1e-4), $"{point.Tree.Size} nodes in {result}");
            }

            Assert.That(result.Curve[0].IsProvedBest || farEnough.IsCancellationRequested || result.Tree.Size == 1
                || result is { Strategy: not null, Holds: true }, result.ToString());
        }
    }
}
