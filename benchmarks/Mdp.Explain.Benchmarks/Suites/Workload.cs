namespace Mdp.Explain.Benchmarks;

/// <summary>What the suites run on: the paper's four models where the corpus is there, and otherwise models of our own.</summary>
public abstract class Workload
{
    private const string Queues = """
        // A dispatcher feeds three queues, and must serve 60 jobs before any queue overflows.
        mdp
        const int room = 12;
        module dispatcher
          served : [0..60];
          [feed1] true -> true; [feed2] true -> true; [feed3] true -> true;
          [serve] served<60 -> (served'=served+1);
        endmodule
        module queue1
          q1 : [0..room]; fed1 : bool;
          [feed1] !fed1 & !fed2 & !fed3 -> 0.5:(q1'=min(q1+1,room))&(fed1'=true) + 0.5:(q1'=min(q1+3,room))&(fed1'=true);
          [serve] fed1 | fed2 | fed3 -> 0.7:(q1'=max(q1-1,0))&(fed1'=false) + 0.3:(fed1'=false);
        endmodule
        module queue2 = queue1 [q1=q2, fed1=fed2, fed2=fed1, feed1=feed2] endmodule
        module queue3 = queue1 [q1=q3, fed1=fed3, fed3=fed1, feed1=feed3] endmodule
        """;

    public static IEnumerable<string> Names => Corpus.IsPresent ? ["firewire", "investor", "mer", "zeroconf"] : ["lease", "queues"];

    [BenchmarkDotNet.Attributes.ParamsSource(nameof(Names))]
    public string Name { get; set; } = "";

    private protected ModelFile Model { get; private set; } = null!;

    private protected Objective Objective { get; private set; } = null!;

    private protected Explainer Explainer => Explainer.For(Model).Property(Objective);

    private Row? CorpusRow => Corpus.Table("values.tsv").Find(row => row.Model.StartsWith($"paper/{Name}", StringComparison.Ordinal));

    internal static StateSpace Explore(IModel model, Objective objective, int threads)
    {
        var budget = new Budget { Parallelism = threads };
        var space = new Exploration(model, objective, budget, passesEndStates: true);
        new BreadthFirstExplorer(space, budget).Run();
        return space.Freeze();
    }

    [BenchmarkDotNet.Attributes.GlobalSetup]
    public void Prepare()
    {
        Model = Load();
        Objective = Model.Property(CorpusRow?.Property
            ?? (Name == "lease" ? "Pmax=? [ F \"both_write\" ]" : "P>=0.3 [ F q1=room | q2=room | q3=room ]"));
        PrepareStages();
    }

    private protected virtual void PrepareStages()
    {
    }

    private protected ModelFile Load() =>
        CorpusRow?.Load() ?? (Name == "lease" ? ModelFile.Load(Path.Combine(Corpus.Repository, "docs", "lease.prism")) : PrismModel.Parse(Queues));
}
