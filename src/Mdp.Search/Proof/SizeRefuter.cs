using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Search;

/// <summary>
/// Goes through all trees of a size on one frozen space. The families, one for each shape, are shared out among threads.
/// Their findings and work are then counted in order, so that neither depends on the threads.
/// </summary>
internal sealed class SizeRefuter
{
    private const int FamiliesAtOnce = 512;
    private const int BytesPerStateAndThread = 300;

    private readonly TestCatalogue catalogue;
    private readonly PartialMdpSequence partialMdps;
    private readonly MemberChecker checker;
    private readonly Budget budget;

    /// <summary>One for each thread.</summary>
    private readonly AbstractionRefinement?[] refinements;

    /// <param name="problem">What a tree has to achieve.</param>
    /// <param name="optimum">The space to work on.</param>
    /// <param name="known">Trees whose tests count too.</param>
    /// <param name="context">The limits.</param>
    public SizeRefuter(TreeProblem problem, Solution optimum, IEnumerable<DecisionTree> known, StageContext context)
    {
        Optimum = optimum;
        budget = context.Budget;
        var ranking = new StateRanking(optimum, budget);
        var features = TestCatalogue.FeaturesOf(optimum.Space, ranking.IsRelevant, problem.Options.RichTests, known);
        catalogue = new TestCatalogue(optimum.Space, features, problem.Options.Controller);
        partialMdps = new PartialMdpSequence(optimum, ranking, features, budget);
        checker = new MemberChecker(optimum, ranking, features, problem.SolverOptions.Precision, context);

        // With one thread, all runs on the calling one, as a host's own code needs.
        var threadsThatFit = Math.Clamp(budget.MaxBytes / (BytesPerStateAndThread * (ranking.Count + 1L)), 1, budget.Parallelism);
        refinements = new AbstractionRefinement?[Vocabulary.Of(optimum.Space).IsThreadSafe ? threadsThatFit : 1];
    }

    public Solution Optimum { get; }

    /// <summary>A size counts as ruled out only together with all smaller ones, on this space or on one that it grew from.</summary>
    public Finding Refute(int nodes, Requirement requirement, WorkMeter meter)
    {
        var soFar = new Finding(FindingKind.RuledOut);
        foreach (var families in TreeFamily.AllOf(nodes / 2, catalogue).Chunk(FamiliesAtOnce))
        {
            var work = new long[families.Length];
            var findings = RefineEach(families, requirement, meter.Left, work);
            for (var i = 0; i < families.Length; i++)
            {
                meter.Add(work[i]);
                if (meter.IsOverdrawn || findings[i].EndsSearch)
                {
                    return meter.IsOverdrawn ? new Finding(FindingKind.Stopped) : findings[i];
                }

                soFar = findings[i].Kind == FindingKind.TooClose ? findings[i] : soFar;
            }
        }

        return soFar;
    }

    /// <summary>Refines families side by side, and notes the work on each. One is given up once those before it have made it needless.</summary>
    private Finding[] RefineEach(TreeFamily[] families, Requirement requirement, long allowance, long[] work)
    {
        var findings = new Finding[families.Length];
        var next = -1;
        budget.ForEach(Math.Min(families.Length, refinements.Length), (thread, _) =>
        {
            var refinement = refinements[thread] ??= new AbstractionRefinement(catalogue, partialMdps, checker, budget);
            for (int index; (index = Interlocked.Increment(ref next)) < families.Length;)
            {
                Refine(index, refinement);
            }
        });
        return findings;

        void Refine(int index, AbstractionRefinement refinement)
        {
            refinement.Meter.Restart(() =>
            {
                work[index] = refinement.Meter.Spent;
                return budget.IsSpent || work.Take(index + 1).Sum() > allowance || findings.Take(index).Any(earlier => earlier?.EndsSearch == true);
            });
            findings[index] = refinement.Run(families[index], requirement);
            work[index] = refinement.Meter.Spent;
        }
    }
}
