using Mdp.Search;
using Mdp.Solvers;

namespace Mdp.Explain.Tests;

/// <summary>The families of a proof and the bounds on them, against the exact value of every member.</summary>
public class ProofBoundTests
{
    private static IEnumerable<Question> Questions => Question.All.Where(question => question.Steps is null && question.Path != 'U');

    [Test]
    public void No_family_is_ruled_out_at_the_value_of_its_best_member([ValueSource(nameof(Questions))] Question question, [Values] bool isStiff) =>
        ForAll(SmallMdp.Any(isStiff), 15, mdp =>
    {
        var setting = new Setting(mdp, question, isController: false);
        var frames = 0L;
        foreach (var abstraction in new[] { 1, 3, int.MaxValue }.Select(setting.AbstractionOn).OfType<Abstraction>())
        {
            setting.Families(tests: 2).ForEach(root => Check(abstraction, root));
        }

        // A subfamily goes on from its parent's bounds, and must leave them as it found them for its siblings.
        void Check(Abstraction abstraction, Subfamily subfamily)
        {
            var frame = ++frames;
            Assert.That(abstraction.RulesOut(subfamily.Family, frame, subfamily.Best), Is.False);
            Assert.That(abstraction.RulesOutWithMoreSweeps(subfamily.Best), Is.False);
            Array.ForEach(subfamily.Parts, part => Check(abstraction, part));
            abstraction.Undo(frame);
        }
    });

    [Test]
    public void The_families_of_a_size_have_the_best_of_all_trees([ValueSource(nameof(Questions))] Question question, [Values] bool isController) =>
        ForAll(SmallMdp.Any(stiff: false), 8, mdp =>
    {
        var setting = new Setting(mdp, question, isController);
        var trees = ProofBruteForce.Trees([.. mdp.States.Select((_, state) => new[] { state % 3, state / 3 })], ["x", "y"], isController, 5);
        for (var tests = 0; tests <= 2; tests++)
        {
            var ofFamilies = Enumerable.Range(0, tests + 1).SelectMany(setting.Families).Max(family => family.Best);
            Assert.That(ofFamilies, Is.EqualTo(trees.Where(item => item.Nodes <= (2 * tests) + 1).Max(item => setting.UtilityOf(item.Tree))));
        }
    });

    [Test]
    public void The_bellman_step_of_a_family_is_the_best_of_all_the_sets_that_it_may_play([Range(1, 3)] int seed, [Values] bool maximise)
    {
        const int Choices = 5;
        var random = new Random(seed);
        var ways = Enumerable.Range(0, Choices)
            .Select(_ => new { Wins = random.Next(1, 9), Loses = random.Next(1, 9), Loops = random.Next(1, 50) }).ToList();
        SmallChoice[] choices = [.. ways.Select(way => new SmallChoice(0, [(2, way.Wins), (1, way.Loses), (0, way.Loops)]))];
        var partial = new Setting(new SmallMdp([choices, [], []]), new Question('F', maximise), isController: false).PartialMdpOf(1)!;
        var optimiser = new PlayOptimiser(partial, partial.OptimumBounds);
        var sets = Enumerable.Range(0, 1 << Choices).Select(set => (ulong)set).ToList();
        var plays = from may in sets.Skip(1)
                    from must in sets.Where(set => (set & ~may) == 0)
                    from orAll in new[] { false, true }
                    select new PossiblePlay(must, may, orAll);
        foreach (var play in plays)
        {
            var possible = sets.Skip(1).Where(set => ((set & play.Must) == play.Must && (set & ~play.May) == 0) || (play.OrAll && set == sets[^1]));
            Assert.That(optimiser.GreatestUtility(0, play), Is.EqualTo(possible.Max(UtilityOf)).Within(1e-12), play.ToString());
        }

        double UtilityOf(ulong set)
        {
            var played = ways.Where((_, index) => ((set >> index) & 1) == 1).ToList();
            var wins = played.Sum(way => (double)way.Wins / (way.Wins + way.Loses + way.Loops));
            var loses = played.Sum(way => (double)way.Loses / (way.Wins + way.Loses + way.Loops));
            return (maximise ? 1 : -1) * wins / (wins + loses);
        }
    }

    /// <summary>The tree that takes a0 goes round two states for ever. Bellman steps alone would leave it the optimum's value.</summary>
    [Test]
    public void A_tree_that_stays_in_an_end_component_is_ruled_out()
    {
        static SmallChoice To(int state) => new(0, [(state, 1)]);
        var setting = new Setting(new SmallMdp([[To(1), To(2)], [To(0), To(2)], []]), new Question('F', true), isController: true);
        var staying = setting.Families(tests: 0).SelectMany(family => family.Members).Single(member => member.Best == 0);
        var abstraction = setting.AbstractionOn(int.MaxValue)!;
        Assert.That((abstraction.RulesOut(staying.Family, 1, threshold: 1e-9), abstraction.Bound), Is.EqualTo((true, 0.0)));
    }

    /// <summary>A family, split until the members of each part play alike, with the exact utility of its best member.</summary>
    private sealed record Subfamily(TreeFamily Family, Subfamily[] Parts, double Best)
    {
        public IEnumerable<Subfamily> Members => Parts.Length == 0 ? [this] : Parts.SelectMany(part => part.Members);
    }

    private sealed class Setting
    {
        private readonly Budget budget = new();
        private readonly Dictionary<int, List<Subfamily>> families = [];
        private readonly Oracle oracle;
        private readonly Solution optimum;
        private readonly StateRanking ranking;
        private readonly TestCatalogue catalogue;

        public Setting(SmallMdp mdp, Question question, bool isController)
        {
            var model = mdp.ToModel();
            oracle = new Oracle(mdp, question);
            optimum = Solver.ValueIteration(model, question.On(mdp, model), new SolverOptions { Precision = 1e-12 });
            ranking = new StateRanking(optimum, budget);
            catalogue = new TestCatalogue(optimum.Space, TestCatalogue.FeaturesOf(optimum.Space, _ => true, richTests: false, []), isController);
        }

        public double UtilityOf(DecisionTree tree) => (optimum.Space.Goal.Maximise ? 1 : -1) * oracle.ValueOf(tree).ToDouble();

        /// <summary>Null where nothing can be lost.</summary>
        public PartialMdp? PartialMdpOf(int states) => ranking.Likeliest(states, budget) is [_, ..] likeliest
            ? new PartialMdpBuilder(optimum, likeliest).Build(catalogue.Features, budget)
            : null;

        public Abstraction? AbstractionOn(int states) => PartialMdpOf(states) is { } partial ? new Abstraction(partial, null, new WorkMeter()) : null;

        public List<Subfamily> Families(int tests) =>
            families[tests] = families.GetValueOrDefault(tests) ?? [.. SplitAll(TreeFamily.AllOf(tests, catalogue))];

        private Subfamily[] SplitAll(IEnumerable<TreeFamily> all) =>
            [.. all.Select(family => family.WithoutRedundantTests(catalogue)).Where(family => !family.IsEmpty).Select(Split)];

        private Subfamily Split(TreeFamily family)
        {
            var splits = from state in Enumerable.Range(0, optimum.Space.Count)
                         let decision = new SpaceDecision(optimum.Space, catalogue.Features, state)
                         from choice in Enumerable.Range(0, decision.Choices)
                         where decision.Choices > 1 && family.IsOpen(decision, choice)
                         select family.Split(decision, choice);
            var parts = SplitAll(splits.FirstOrDefault() ?? []);
            return new(family, parts, parts.Length > 0 ? parts.Max(part => part.Best) : UtilityOf(family.ToTree(catalogue.IsController)));
        }
    }
}
