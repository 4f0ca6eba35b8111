using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Search;

/// <summary>What became of all trees of one size.</summary>
/// <param name="Finding">The outcome.</param>
/// <param name="Candidate">The tree, where one was found.</param>
internal sealed record SizeVerdict(Finding Finding, DecisionTree? Candidate = null);

/// <summary>
/// Goes through all trees of a size on one frozen space. Shapes are shared out among threads, and their results and work are then counted in order,
/// so that neither depends on the threads.
/// </summary>
internal sealed class Refuter
{
    private const int ShapesAtOnce = 512;
    private const int BytesPerStateAndThread = 300;

    private readonly TestCatalogue catalogue;
    private readonly Cores cores;
    private readonly ChainJudge judge;
    private readonly FamilySearch?[] searches;
    private readonly Budget budget;

    public Refuter(TreeProblem problem, Solution optimum, IEnumerable<DecisionTree> known, StageContext context)
    {
        (Optimum, budget) = (optimum, context.Budget);
        var ranking = new StateRanking(optimum, budget);
        var features = TestCatalogue.FeaturesOf(optimum.Space, ranking.Matters, problem.Options.RichTests, known);
        (catalogue, cores) = (new TestCatalogue(optimum.Space, features, problem.Options.Controller), new Cores(optimum, ranking, features, budget));
        judge = new ChainJudge(optimum, ranking, features, problem.ForSolver.Precision, context);
        var fitting = Math.Clamp(budget.MaxBytes / (BytesPerStateAndThread * (ranking.Count + 1L)), 1, budget.Parallelism);
        searches = new FamilySearch?[Vocabulary.Of(optimum.Space).IsThreadSafe ? fitting : 1];
    }

    public Solution Optimum { get; }

    /// <summary>A size counts as ruled out only together with all smaller ones, on this space or on one that it grew from.</summary>
    public SizeVerdict Try(int nodes, Requirement requirement, WorkMeter account)
    {
        var (finding, least) = (Finding.RuledOut, requirement.LeastScore());
        foreach (var families in TreeFamily.AllOf(nodes / 2, catalogue).Chunk(ShapesAtOnce))
        {
            var (verdicts, spent) = (new SizeVerdict[families.Length], new long[families.Length]);
            ForEach(families.Length, (i, worker) =>
            {
                var search = searches[worker] ??= new FamilySearch(catalogue, cores, judge, budget);
                search.Meter.Restart(() => budget.IsSpent || IsNeedless(i, search.Meter.Spent));
                verdicts[i] = new SizeVerdict(search.Run(families[i], requirement, least), search.Candidate?.ToTree(catalogue.IsController));
                spent[i] = search.Meter.Spent;
            });

            foreach (var (verdict, work) in verdicts.Zip(spent))
            {
                account.Add(work);
                if (account.IsOverdrawn || verdict.Finding >= Finding.Candidate)
                {
                    return account.IsOverdrawn ? new SizeVerdict(Finding.Stopped) : verdict;
                }

                finding = verdict.Finding == Finding.TooClose ? Finding.TooClose : finding;
            }

            bool IsNeedless(int index, long work)
            {
                spent[index] = work;
                return spent.Take(index + 1).Sum() > account.Left || verdicts.Take(index).Any(earlier => earlier?.Finding >= Finding.Candidate);
            }
        }

        return new SizeVerdict(finding);
    }

    /// <summary>With one search, all runs on the calling thread, as a host's own code needs.</summary>
    private void ForEach(int items, Action<int, int> body)
    {
        var next = -1;
        budget.ForEach(Math.Min(items, searches.Length), (worker, _) =>
        {
            for (int item; (item = Interlocked.Increment(ref next)) < items;)
            {
                body(item, worker);
            }
        });
    }
}
