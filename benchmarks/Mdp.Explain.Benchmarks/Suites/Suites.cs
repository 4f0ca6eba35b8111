using BenchmarkDotNet.Attributes;
using Mdp.Importance;
using Mdp.Learning;
using Mdp.Search;
using Mdp.Solvers;

namespace Mdp.Explain.Benchmarks;

public class Parsing : Workload
{
    [Benchmark]
    public ModelFile ParseAndCompile() => Load();
}

public class Exploring : Workload
{
    [Benchmark(Baseline = true)]
    public int OneCore() => Explore(Model, Objective, 1).Count;

    [Benchmark]
    public int AllCores() => Explore(Model, Objective, Environment.ProcessorCount).Count;
}

public class Solving : Workload
{
    private StateSpace space = null!;

    [Benchmark(Baseline = true)]
    public Interval ExploreAndIterate() => Explainer.WithEngine(Engine.ValueIteration).Check().Optimum;

    [Benchmark]
    public Interval IterateOnly() => Solver.Solve(space, new SolverOptions { Coverage = Coverage.InitialState }).Value;

    [Benchmark]
    public Interval Brtdp() => Explainer.WithEngine(Engine.Brtdp).Check().Optimum;

    [Benchmark]
    public Interval Automatic() => Explainer.Check().Optimum;

    private protected override void PrepareStages() => space = Explore(Model, Objective, Environment.ProcessorCount);
}

/// <summary>The stages after the optimum, each from the result of the one before.</summary>
public class LearningStages : Workload
{
    private readonly SearchOptions options = new();
    private Solution optimum = null!;
    private InducedChain chain = null!;
    private StateImportance importance = null!;
    private SampleTable samples = null!;
    private TreeProblem problem = null!;

    [Benchmark]
    public Interval LiberalStrategy() => Solvers.LiberalStrategy.From(optimum, options.ToSolverOptions()).Chain.Value;

    [Benchmark(Baseline = true)]
    public int Importance() => ImportanceSampler.Estimate(chain).Runs;

    [Benchmark]
    public int OneC45Tree() => C45.Learn(samples, new C45Options { LeastLeafWeight = 100 }).Size;

    [Benchmark]
    public int Search() => TreeSearch.Find(problem, importance).Best.Tree.Size;

    private protected override void PrepareStages()
    {
        optimum = Solver.ValueIteration(Model, Objective, options.ToSolverOptions());
        chain = Solvers.LiberalStrategy.From(optimum, options.ToSolverOptions()).Chain;
        importance = ImportanceSampler.Estimate(chain);
        (samples, problem) = (SampleTable.From(importance), TreeProblem.From(optimum, options: options));
    }
}

public class WholePipeline : Workload
{
    [Benchmark(Baseline = true)]
    public int WithC45() => Explainer.WithLearner(Learner.C45).Explain().Tree.Size;

    [Benchmark]
    public int WithSearch() => Explainer.Explain().Tree.Size;
}
