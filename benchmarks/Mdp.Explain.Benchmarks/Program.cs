using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Mdp.Explain.Benchmarks;

const string Usage = """
    Commands:
      suites [--short] [BenchmarkDotNet options]   each stage, with memory; the default
      trees [known|rivals] [FILTER]                size, error and time for trees.tsv and rivals.tsv, or the rows with these words
      proofs [FILTER]                              the proved bound on the size, for those rows and the small controllers
      paper [FOLDER]                               the paper's tables, and its plots as SVG files
      prism                                        whole processes against PRISM, from the path or $PRISM
      liveness                                     the same, on the large rows of liveness.tsv
      release FOLDER                               whole processes against an earlier build of the tool
      mends                                        how often the first mend undoes a bug that is planted in a correct model
      scaling                                      exploration by cores, and growth with the model's size
      scale [FILTER]                               the hardest models of QComp, from scale.tsv
      ablation FILE [CASES [PARTS [SEEDS]]]        the search without each of its parts, as in: results.tsv t7,r22 Restarts,Growth+Widening 1,2,3
    """;

if (args is ["trees" or "scale" or "proofs" or "paper" or "prism" or "liveness" or "release" or "scaling" or "ablation" or "mends", ..]
    && !Corpus.IsPresent)
{
    Console.Error.WriteLine(Corpus.Absent);
    return 2;
}

switch (args)
{
    case [] or ["suites", ..]:
        var options = args.Skip(1).Where(argument => argument != "--short").ToArray();
        var job = args.Contains("--short") ? Job.Dry : Job.Default.WithWarmupCount(2).WithMinIterationCount(5).WithMaxIterationCount(10);
        var config = DefaultConfig.Instance.AddJob(job.WithToolchain(InProcessEmitToolchain.Instance)).AddDiagnoser(MemoryDiagnoser.Default);
        var summaries = BenchmarkSwitcher.FromAssembly(typeof(Corpus).Assembly).Run(options.Length > 0 ? options : ["--filter", "*"], config);
        return summaries.Any(summary => summary.HasCriticalValidationErrors || summary.Reports.Any(report => !report.Success)) ? 1 : 0;
    case ["trees", "known", .. var words]:
        TreeSizes.Print(string.Join(' ', words));
        return 0;
    case ["trees", "rivals", .. var words]:
        Rivals.Print(string.Join(' ', words));
        return 0;
    case ["trees", .. var words]:
        TreeSizes.Print(string.Join(' ', words));
        Rivals.Print(string.Join(' ', words));
        return 0;
    case ["proofs", ..]:
        Proofs.Print(args.ElementAtOrDefault(1) ?? "");
        return 0;
    case ["paper", ..]:
        PaperExperiments.Print(args.ElementAtOrDefault(1) ?? Path.Combine("artifacts", "paper"));
        return 0;
    case ["prism"]:
        return PrismComparison.Print();
    case ["liveness"]:
        return LivenessComparison.Print();
    case ["release", var folder]:
        return ReleaseComparison.Print(folder);
    case ["scale", ..]:
        HardModels.Print(args.ElementAtOrDefault(1) ?? "");
        return 0;
    case ["ablation", var file, .. var lists]:
        return Ablation.Run(file, lists);
    case ["mends"]:
        PlantedBugs.Print();
        return 0;
    case ["scaling"]:
        Scaling.Print();
        return 0;
    default:
        Console.Error.WriteLine(Usage);
        return 2;
}
