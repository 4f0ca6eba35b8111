using BenchmarkDotNet.Attributes;
using Mdp.Importance;
using Mdp.Learning;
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
    public Interval IterateOnly() => Solution.Of(space, Accuracy, new Budget()).Value;

    [Benchmark]
    public Interval Brtdp() => Explainer.WithEngine(Engine.Brtdp).Check().Optimum;

    [Benchmark]
    public Interval Automatic() => Explainer.Check().Optimum;

    private protected override void PrepareStages() => space = Explore(Model, Objective, Environment.ProcessorCount);
}

/// <summary>The stages after the optimum, each from the result of the one before.</summary>
public class LearningStages : Workload
{
    private Run run = null!;
    private Solution optimum = null!;
    private Teacher teacher = null!;
    private SampleTable samples = null!;

    [Benchmark]
    public Interval LiberalStrategy() => Teacher.Liberal(optimum, run).Chain.Value;

    [Benchmark(Baseline = true)]
    public int Importance() => ImportanceSampler.Estimate(optimum.Space, teacher.Chain, new ImportanceOptions(), 1, run.Budget).Runs;

    [Benchmark]
    public int OneC45Tree() => C45.Learn(samples, new C45Options { LeastLeafWeight = 100 }).Size;

    [Benchmark]
    public int Search()
    {
        var broken = Objective.Bound?.IsKeptBy(optimum.Value, Objective.Goal, optimum.IsClosed) == false ? Objective.Bound : null;
        var standard = new Standard(Objective.Goal, optimum.Value, 0.01, broken, MayExceed: false);
        var arena = Arena.Build(optimum, 1e-7, run.Budget)!;
        var workshop = new Workshop(arena, new Features(arena, optimum.Space, richTests: false, run.Budget), standard.AllowedLoss(arena), run.Budget);
        return new TreeSearch(workshop, new Referee(optimum, standard, run), optimum.Space, run.Settings, run.Budget).Run([]).Count;
    }

    private protected override void PrepareStages()
    {
        run = new Run(new Settings(Model) { Objective = Objective, Engine = Engine.ValueIteration }, CancellationToken.None);
        optimum = run.Optimise(Accuracy, needsStrategy: true);
        teacher = Teacher.Liberal(optimum, run);
        samples = teacher.Samples(withIndifferentStates: false);
    }
}

public class WholePipeline : Workload
{
    [Benchmark(Baseline = true)]
    public int WithC45() => Explainer.WithLearner(Learner.C45).Explain().Tree.Size;

    [Benchmark]
    public int WithSearch() => Explainer.Explain().Tree.Size;
}
