using BenchmarkDotNet.Attributes;

namespace Mdp.Explain.Benchmarks;

/// <summary>Exploring models in C#, on one core. Each returns its number of states.</summary>
public class RecordExploring
{
    private readonly byte cap = 60;
    private readonly int packets = 5;

    [Benchmark(Baseline = true)]
    public int PlainIntegers() => Explore(Investor.Model(cap));

    [Benchmark]
    public int Collections() => Explore(Relay.Model(packets));

    private static int Explore<TState>(HostModel<TState> model) => Workload.Explore(model, model.ProbabilityOf(_ => false).Max(), threads: 1).Count;
}
