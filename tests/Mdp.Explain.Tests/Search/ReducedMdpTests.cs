using FsCheck.Fluent;
using Mdp.Search;
using Mdp.Solvers;

namespace Mdp.Explain.Tests;

/// <summary>The reduced MDP against following every path, and its regrets against exact values.</summary>
public class ReducedMdpTests
{
    private const int Outside = -1;

    private static IEnumerable<Question> Questions => Question.All.Where(question => question.Steps is null);

    [Test]
    public void Each_choice_leads_to_the_nodes_that_its_paths_meet_first() =>
        ForAll(SmallMdp.Any(stiff: true, mostStates: 9).Zip(Gen.Choose(0, 511)), 300, input =>
    {
        var (mdp, leftOut) = input;
        var space = Solve(mdp, new Question('F', true)).Space;
        var components = new StrongComponents();
        components.Reset(space.Count);
        components.Search(space.Graph.Edges, 0);
        int[] states = [.. components.Order.ToArray().Where(state => state == 0 || ((leftOut >> state) & (leftOut >> 4) & 1) == 0)];

        var reduced = ReducedMdp.Of(space, states, new Budget())!;
        Assert.That(reduced.StateOf[0], Is.Zero);
        Assert.That(states.Except(reduced.StateOf).Select(space.Graph.ChoicesOf), Is.All.EqualTo(1), "only these may be eliminated");
        for (var node = 0; node < reduced.Count; node++)
        {
            var state = reduced.StateOf[node];
            Assert.That(reduced.ChoicesOf(node), Is.EqualTo(space.Graph.ChoicesOf(state)));
            for (var index = 0; index < reduced.ChoicesOf(node); index++)
            {
                var (choice, original) = (reduced.Graph.First[node] + index, space.Graph.First[state] + index);
                var ends = PathsOf(original, 1).Where(path => path.End != state).ToLookup(path => path.End, path => path.Probability);
                var branches = BranchesOf(reduced.Graph, choice).ToDictionary(branch => reduced.StateOf[branch.Target], branch => branch.Probability);
                Assert.That(branches.Keys, Is.EquivalentTo(ends.Select(end => end.Key).Except([Outside])));
                Assert.That(branches.Values, Is.EqualTo(branches.Keys.Select(end => ends[end].Sum())).Within(1e-10).Percent);
                Assert.That(reduced.LeavesMdp[choice], Is.EqualTo(ends[Outside].Sum()).Within(1e-10).Percent);
                Assert.That(reduced.LeavesNode[choice], Is.EqualTo(ends.Sum(end => end.Sum())).Within(1e-10).Percent);
                Assert.That(reduced.KindOf[choice], Is.EqualTo(space.KindOf(original)));
            }
        }

        IEnumerable<(int End, double Probability)> PathsOf(int choice, double soFar) => BranchesOf(space.Graph, choice).SelectMany(branch =>
            states.Contains(branch.Target) && !reduced.StateOf.Contains(branch.Target)
                ? PathsOf(space.Graph.First[branch.Target], soFar * branch.Probability)
                : [(states.Contains(branch.Target) ? branch.Target : Outside, soFar * branch.Probability)]);
    });

    [Test]
    public void A_product_of_probabilities_that_would_underflow_keeps_its_states()
    {
        var model = PrismModel.Parse("mdp module m k : [0..6]; [] k<5 -> 1e-90:(k'=k+1) + (1-1e-90):(k'=6); endmodule");
        var space = Solver.ValueIteration(model, model.Property("Pmax=? [ F k=5 ]")).Space;
        int[] states = [.. Enumerable.Range(0, 6).Reverse().Select(k => space.Find([k])!.Value)];
        var graph = ReducedMdp.Of(space, states, new Budget())!.Graph;
        Assert.That(graph.Probability.Take(graph.BranchCount).Sum(Math.Log10), Is.EqualTo(-450).Within(1e-9));
    }

    [Test]
    public void A_strategy_loses_the_expected_sum_of_its_regrets([ValueSource(nameof(Questions))] Question question) =>
        ForAll(SmallMdp.Any(stiff: false), 25, mdp =>
    {
        var (optimum, oracle) = (Solve(mdp, question), new Oracle(mdp, question));
        var best = oracle.Optimum().ToDouble();
        var regrets = RegretMdp.Build(optimum, 1e-10, new Budget())!;
        foreach (var action in new[] { "a0", "a1", "a2" })
        {
            var tree = DecisionTree.Split(new ActionTest(action), DecisionTree.Leaf(true), DecisionTree.Leaf(false));
            var value = oracle.ValueOf(tree).ToDouble();
            if (double.IsFinite(value) && double.IsFinite(best))
            {
                var loss = LossOf(regrets, choice => optimum.Space.Kinds[regrets.KindOf[choice]].Label == action);
                Assert.That(loss, Is.EqualTo(Math.Abs(best - value)).Within(1e-6 * Math.Max(1, best)), action);
            }
        }
    });

    [Test]
    public void Edges_go_backwards_only_within_a_block() => ForAll(SmallMdp.Any(stiff: false, mostStates: 9), 200, mdp =>
    {
        var regrets = RegretMdp.Build(Solve(mdp, new Question('F', true)), 1e-10, new Budget())!;
        for (var node = 0; node < regrets.Count; node++)
        {
            var targets = ChoicesOf(regrets, node).SelectMany(choice => regrets.Graph.TargetsOf(choice).ToArray());
            Assert.That(node, Is.InRange(regrets.BlockStart[node], regrets.BlockEnd[node] - 1));
            Assert.That(targets, Is.All.GreaterThanOrEqualTo(regrets.BlockStart[node]));
        }
    });

    private static Solution Solve(SmallMdp mdp, Question question)
    {
        var model = mdp.ToModel();
        return Solver.ValueIteration(model, question.On(mdp, model), new SolverOptions { Precision = 1e-12 });
    }

    private static IEnumerable<int> ChoicesOf(ReducedMdp mdp, int node) => Enumerable.Range(mdp.Graph.First[node], mdp.ChoicesOf(node));

    private static IEnumerable<(int Target, double Probability)> BranchesOf(SparseMdp graph, int choice) =>
        Enumerable.Range(graph.BranchStart[choice], graph.TargetsOf(choice).Length).Select(at => (graph.Target[at], graph.Probability[at]));

    /// <summary>The regrets of the first steps, plus what a run loses if it stays where it then is, for ever more steps.</summary>
    private static double LossOf(RegretMdp mdp, Func<int, bool> isGood)
    {
        var played = Enumerable.Range(0, mdp.Count)
            .Select(node => ChoicesOf(mdp, node).Where(isGood).ToList() is [_, ..] good ? good : [.. ChoicesOf(mdp, node)]).ToList();

        // The loss may grow without end in a node that the strategy does not reach.
        HashSet<int> reached = mdp.Count == 0 ? [] : [0];
        for (var steps = 0; steps < mdp.Count; steps++)
        {
            reached.UnionWith([.. reached.SelectMany(node => played[node]).SelectMany(choice => mdp.Graph.TargetsOf(choice).ToArray())]);
        }

        var losses = mdp.LossIfTrapped;
        for (var change = 1.0; reached.Count > 0 && change > 1e-12;)
        {
            double[] next = [.. played.Select((choices, node) => choices.Average(choice => mdp.Graph.Reward[choice]
                + ((1 - mdp.LeavesNode[choice]) * losses[node])
                + BranchesOf(mdp.Graph, choice).Sum(branch => branch.Probability * losses[branch.Target])))];
            change = reached.Max(node => Math.Abs(next[node] - losses[node]));
            losses = next;
        }

        return losses.FirstOrDefault();
    }
}
