using BenchmarkDotNet.Attributes;

namespace Mdp.Explain.Benchmarks;

/// <summary>Exploring models in C#, on one core. Each returns its number of states.</summary>
public class RecordExploring
{
    [Benchmark(Baseline = true)]
    public int PlainIntegers() => Explore(Investor.Model(cap: 60));

    [Benchmark]
    public int Collections() => Explore(Relay.Model(packets: 5));

    private static int Explore<TState>(HostModel<TState> model) => Workload.Explore(model, model.ProbabilityOf(_ => false).Max(), threads: 1).Count;
}
