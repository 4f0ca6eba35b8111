using Mdp.Importance;
using Mdp.Learning;
using Mdp.Solvers;

namespace Mdp.Explain.Benchmarks;

/// <summary>Tables 1 and 2 and the sweeps of Brázdil et al., CAV 2015. The paper's own figures stand in brackets.</summary>
internal static class PaperExperiments
{
    private static readonly Subject[] Subjects =
    [
        new("firewire", "firewire.nm", "delay=50", "F \"done\"", "479,834 4,233 1 0%", "766 4,763 1 0%", "1 1 1 1 1 1"),
        new("investor", "investor.prism", "vmax=20,vinit=0", "F i=2 & v>=5", "28,151 783 27 0.886%", "21,931 2,780 35 0.836%", "27 25 31 35 37 37"),
        new("mer", "mer.nm", "n=300,x=0.0001", "F \"err_G\"", "- - - -", "1,887 619 17 0%", "17 33 17 29 19 none"),
        new("mer_big", "mer.nm", "n=2147483647,x=0.0001", "F \"err_G\"", null, "1,894 646 19 0.692%", "19 23 23 37 17 none"),
        new("zeroconf", "zeroconf.prism", "N=1000,K=2,loss=0.4", "F l=4 & ip=1", "60,463 409 7 0.106%", "1,630 905 7 0.235%", "7 7 7 7 7 17"),
    ];

    public static void Print(string folder)
    {
        Table.Start("Table 1", "Model", "Engine", "States", "Value", "Explicit list", "BDD", "C4.5 tree", "Error", "Search tree");
        foreach (var (subject, engine) in Subjects.SelectMany(subject => subject.Engines.Select(engine => (subject, engine))))
        {
            var model = subject.Row.Load();
            var objective = model.Property(subject.Row.Property);
            var optimum = engine == Engine.Brtdp
                ? Solver.Brtdp(model, objective)
                : Solver.ValueIteration(model, objective, new() { Coverage = Coverage.LikelyStates });
            var (listed, nodes) = StrategyDiagram.SizesOf(optimum, LiberalStrategy.From(optimum).Strategy.PolicyOn(optimum.Space));
            var (tree, paper) = (subject.WithC45(engine).Explain(), (engine == Engine.Brtdp ? subject.ByBrtdp : subject.ByIteration!).Split(' '));
            Table.Row(subject.Name, engine == Engine.Brtdp ? "brtdp" : "vi", $"{optimum.Space.Count:N0}",
                $"{optimum.Value.Lower:F3}", $"{listed:N0} ({paper[0]})", $"{nodes:N0} ({paper[1]})",
                $"{tree.Tree.Size} ({paper[2]})", $"{Table.Error(tree.Error)} ({paper[3]})",
                subject.WithC45(engine).WithLearner(Learner.Search).Explain().Tree.Size);
        }

        Table.Start("Table 2", ["Model", .. Enum.GetNames<ImportanceKind>()]);
        foreach (var subject in Subjects)
        {
            Table.Row([subject.Name,
                .. Enum.GetValues<ImportanceKind>().Zip(subject.ByImportance.Split(' '), (kind, paper) => $"{Smallest(subject, kind)} ({paper})")]);
        }

        Sweep(Subjects[2].WithC45(Engine.Brtdp), Directory.CreateDirectory(folder).FullName);
        Console.WriteLine($"\nThe plots are in {folder}.");
    }

    private static string Smallest(Subject subject, ImportanceKind kind) => subject.Engines
        .Select(engine => subject.WithC45(engine).WithImportance(new ImportanceOptions { Kind = kind }).Explain())
        .Min(result => result.Passes ? result.Tree.Size : (int?)null) is { } size ? Numbers.Whole(size) : "none";

    private static void Sweep(Explainer mer, string folder)
    {
        var byConfidence = Enumerable.Range(0, 15).Select(i => 1e-4 + ((0.5 - 1e-4) * i / 14))
            .Select(c => (c, (double)mer.WithC45(new C45Options { Confidence = Math.Min(c, 0.5) }).Explain().Tree.Size));
        var byWeight = Enumerable.Range(0, 15).Select(i => Math.Pow(100_000, i / 14.0))
            .Select(m => (M: m, Result: mer.WithC45(new C45Options { LeastLeafWeight = m }).Explain()))
            .Select(run => (run.M, Size: (double)run.Result.Tree.Size, Percent: run.Result.Error * 100)).ToList();
        File.WriteAllText(Path.Combine(folder, "size-by-c.svg"),
            Plot.Of("mer, M = 2", "confidence C", "nodes", [.. byConfidence], logarithmic: false));
        File.WriteAllText(Path.Combine(folder, "size-by-m.svg"),
            Plot.Of("mer, C = 0.0001", "least leaf weight M", "nodes", [.. byWeight.Select(run => (run.M, run.Size))], logarithmic: true));
        File.WriteAllText(Path.Combine(folder, "error-by-size.svg"),
            Plot.Of("mer, C = 0.0001", "nodes", "error, %", [.. byWeight.Select(run => (run.Size, run.Percent))], logarithmic: false));
    }

    private sealed record Subject(string Name, string File, string Constants, string Path, string? ByIteration, string ByBrtdp, string ByImportance)
    {
        public Row Row => Row.Of($"paper/{File}", Constants, $"Pmax=? [ {Path} ]");

        public Engine[] Engines => ByIteration is null ? [Engine.Brtdp] : [Engine.ValueIteration, Engine.Brtdp];

        public Explainer WithC45(Engine engine) => Row.Explainer().WithEngine(engine).WithLearner(Learner.C45);
    }
}
