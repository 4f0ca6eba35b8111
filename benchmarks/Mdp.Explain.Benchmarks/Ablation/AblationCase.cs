using Mdp.Importance;
using Mdp.Search;
using Mdp.Solvers;

namespace Mdp.Explain.Benchmarks;

/// <summary>A row of the corpus and the form of tree that is asked for. It is solved once, and then searched many times on one thread.</summary>
internal sealed class AblationCase
{
    private readonly Lazy<TreeProblem> problem;
    private readonly Lazy<InducedChain> strategy;
    private readonly Dictionary<int, StateImportance> importanceBySeed = [];

    private AblationCase(string name, Row row, SearchOptions options)
    {
        Name = name;
        problem = new(() => Solve(row, options));
        strategy = new(() => problem.Value.ReferenceStrategy(OneThread));
    }

    /// <summary>The table's first letter and the row's number, as in <c>t7</c>. A rival's row with good and bad leaves has a <c>g</c>.</summary>
    public string Name { get; }

    private static StageContext OneThread => new() { Parallelism = 1 };

    /// <summary>The rows of <c>scale.tsv</c> that need options of the tool are left out: simulation decides them, and no search.</summary>
    public static IEnumerable<AblationCase> All()
    {
        foreach (var (index, row) in Corpus.Table("trees.tsv").Index())
        {
            yield return new($"t{index + 1}", row, new SearchOptions { Error = row.Number("error") });
        }

        foreach (var (index, row) in Corpus.Table("rivals.tsv").Index())
        {
            var options = new SearchOptions { Error = row.Number("loss"), Measure = ErrorMeasure.Absolute };
            yield return new($"r{index + 1}", row, options with { Controller = true });
            if (row.Cells["form"] == "either")
            {
                yield return new($"g{index + 1}", row, options);
            }
        }

        foreach (var (index, row) in Corpus.Table("scale.tsv").Index())
        {
            if (row.Cells["verb"] == "explain" && row.Cells["options"] == "-")
            {
                yield return new($"s{index + 1}", row, new SearchOptions());
            }
        }
    }

    /// <summary>Searches without some parts, and stops early at a passing tree of <paramref name="enoughNodes"/>, if that is set.</summary>
    public AblationRun Search(PartSet without, int seed, int? enoughNodes)
    {
        var solved = problem.Value;
        using var stop = new CancellationTokenSource();
        var context = new StageContext(cancellation: stop.Token) { Parallelism = 1, Seed = seed };
        var reached = new HashSet<SearchPart>();
        var run = new AblationRun(Name, without, seed);
        var start = Environment.CpuUsage.UserTime;
        new SearchRun(solved, () => Importance(context), new Watcher(Note), context) { Uses = Uses }.Run();
        return run with { Seconds = (Environment.CpuUsage.UserTime - start).TotalSeconds, Reached = new(reached) };

        bool Uses(SearchPart part)
        {
            reached.Add(part);
            return !without.Contains(part);
        }

        void Note(CertifiedTree better)
        {
            if (better.Passes && better.Tree.Size != run.Nodes)
            {
                run = run with { Nodes = better.Tree.Size, ReachedBeforeBest = new(reached) };
            }

            if (run.Nodes <= enoughNodes)
            {
                stop.Cancel();
            }
        }
    }

    private static TreeProblem Solve(Row row, SearchOptions options)
    {
        var model = row.Load();
        var optimum = Solver.Solve(model, model.Property(row.Property).WithOptionalMemory(), options.ToSolverOptions(), OneThread);
        return TreeProblem.From(optimum, null, options, OneThread);
    }

    private StateImportance Importance(StageContext context)
    {
        if (!importanceBySeed.TryGetValue(context.Seed, out var importance))
        {
            importance = ImportanceSampler.Estimate(strategy.Value, new ImportanceOptions(), context);
            importanceBySeed.Add(context.Seed, importance);
        }

        return importance;
    }

    private sealed class Watcher(Action<CertifiedTree> note) : IProgress<CertifiedTree>
    {
        public void Report(CertifiedTree value) => note(value);
    }
}
