using Mdp.Search;
using Mdp.Solvers;

namespace Mdp.Explain.Tests;

/// <summary>A solved model with the search's tools on it, and what brute force and the sound solver say about its trees.</summary>
internal sealed class SearchBench
{
    public SearchBench(string prism, string property, bool isController = false, double allowedLoss = 1e-4, Func<SearchPart, bool>? uses = null)
    {
        var model = PrismModel.Parse(prism);
        var options = new SearchOptions { Controller = isController };
        var optimum = Solver.ValueIteration(model, model.Property(property), options.ToSolverOptions() with { Coverage = Coverage.StoredStates });
        Problem = TreeProblem.From(optimum, options: options);
        var budget = Context.Budget;
        var mdp = RegretMdp.Build(optimum, 1e-9, budget)!;
        Search = new SearchContext(mdp, new FeatureTable(mdp, optimum.Space, options, budget), allowedLoss, new(mdp, budget, uses), budget);
    }

    public StageContext Context { get; } = new() { Parallelism = 1 };

    public TreeProblem Problem { get; }

    public SearchContext Search { get; }

    public FeatureTable Features => Search.Features;

    /// <summary>
    /// One decision, in a random cell of a grid, among three actions whose chances to win depend on the cell. No decision follows another,
    /// so the first-order gain of an edit is its true gain.
    /// </summary>
    public static SearchBench OneDecision(int seed, bool isController, int side = 4, double allowedLoss = 1e-4, Func<SearchPart, bool>? uses = null)
    {
        var random = new Random(seed);
        var prism = $"""
            mdp
            module m
              s : [0..4]; x : [0..{side}]; y : [0..{side}];
              [] s=0 -> {Draw("x")};
              [] s=1 -> {Draw("y")};
              {Action("a")} {Action("b")} {Action("c")}
            endmodule
            """;
        return new SearchBench(prism, "Pmax=? [ F s=3 ]", isController, allowedLoss, uses);

        string Draw(string variable) => string.Join(" + ", Enumerable.Range(0, side).Select(value => $"1/{side}:(s'=s+1)&({variable}'={value})"));

        string Action(string label)
        {
            var wins = $"(1+mod((x+{random.Next(99)})*(y+{random.Next(99)})*(x+3*y+{random.Next(99)}), 997))";
            return $"[{label}] s=2 -> {wins}/1000:(s'=3) + (1000-{wins})/1000:(s'=4);";
        }
    }

    /// <summary>By the sound solver.</summary>
    public double TrueLoss(CompiledTree tree) =>
        Math.Abs(Problem.Reference.Lower - Solver.Evaluate(Problem.Optimum, Features.ToTree(tree).ToStrategy()).Value.Lower);

    public double[] Estimates(IEnumerable<CompiledTree> trees) => Search.Estimate([.. trees.Select(tree => new Trial(tree))]);

    public Candidate Estimated(CompiledTree tree) => new(tree, Estimates([tree])[0]);

    /// <summary>Each test over two subtrees, by brute force.</summary>
    public IEnumerable<CompiledTree> AllSplits(CompiledTree yes, CompiledTree no) =>
        from feature in Enumerable.Range(0, Features.ColumnCount + (Features.IsController ? 0 : Features.FlagCount))
        from rank in Enumerable.Range(0, feature < Features.ColumnCount ? Features.LevelsOf(feature).Length - 1 : 1)
        select CompiledTree.Node(feature, rank, yes, no);

    /// <summary>Each tree of exactly some tests.</summary>
    public IEnumerable<CompiledTree> AllTrees(int tests) => tests == 0
        ? Features.Leaves()
        : from onYes in Enumerable.Range(0, tests)
          from yes in AllTrees(onYes)
          from no in AllTrees(tests - 1 - onYes)
          from tree in AllSplits(yes, no)
          select tree;

    /// <summary>A random tree of at most some tests.</summary>
    public CompiledTree AnyTree(int tests, Random random)
    {
        if (tests == 0)
        {
            return Features.AnyLeaf(random);
        }

        var onYes = random.Next(tests);
        var splits = AllSplits(AnyTree(onYes, random), AnyTree(tests - 1 - onYes, random)).GroupBy(split => split.Feature).ToList();
        var ofFeature = splits[random.Next(splits.Count)].ToList();
        var chosen = ofFeature[random.Next(ofFeature.Count)];
        return chosen.With(chosen.Yes, chosen.No);
    }

    /// <summary>Whether a tree calls each choice of each decision good.</summary>
    public List<bool> Verdicts(CompiledTree tree) =>
    [
        .. from node in Enumerable.Range(0, Search.Mdp.Count)
           where Search.Mdp.ChoicesOf(node) > 1
           from choice in Enumerable.Range(Search.Mdp.Graph.First[node], Search.Mdp.ChoicesOf(node))
           select Features.IsGood(tree, node, choice),
    ];
}
