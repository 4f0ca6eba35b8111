using MathNet.Numerics.Random;
using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Search;

/// <summary>
/// The search over trees by the value that they achieve. It shrinks trees that imitate the optimum, grows trees from a leaf, and then lets
/// the <see cref="Moves"/> take turns. Its numbers are in <see cref="SearchPolicy"/>.
/// </summary>
internal sealed class LocalSearch
{
    private readonly SearchContext search;
    private readonly SearchPolicy policy;
    private readonly StageContext context;
    private readonly Random random;
    private readonly OptimalChoices optimalChoices;
    private readonly BeamSearch main;
    private readonly StoppingRule stopping;
    private readonly CandidateCertifier certification;

    public LocalSearch(SearchContext search, TreeCertifier certifier, TreeProblem problem, StageContext context)
    {
        this.search = search;
        this.context = context;
        policy = search.Policy;
        random = new Xoshiro256StarStar(context.Seed, threadSafe: false);
        optimalChoices = new OptimalChoices(search.Mdp);
        var mostTests = (problem.MostNodes - 1) / 2;
        main = new BeamSearch(search, random) { MostTests = mostTests, AfterBatch = Review, IsOver = IsOver };
        stopping = new StoppingRule(search, mostTests);
        certification = new CandidateCertifier(search, main.Beams, stopping, certifier, problem.Surrogate);
    }

    /// <summary>Of the controllers that served as starts, the smallest that seems to pass.</summary>
    public DecisionTree? SmallestController { get; private set; }

    private Candidate? Best => main.Beams.BestWithin(stopping.TestsToBeat);

    /// <summary>Hands each better tree to the certifier, and returns the best tree of each size.</summary>
    public List<DecisionTree> Run(IEnumerable<Candidate> learnt)
    {
        main.Adopt(learnt);
        main.OfferLeaves();
        if (main.Beams[0].Count == 0)
        {
            // Not even a leaf has a finite estimate, so there is nothing to steer by.
            return [];
        }

        Imitate();
        var keepsToSamples = policy.HasExpensiveEstimates && policy.Uses(SearchPart.SampleShrinking);
        if (keepsToSamples)
        {
            ShrinkOnSamples();
        }
        else
        {
            StartAgainIfHuge();
            ShrinkAndGrow();
        }

        // With expensive estimates, one pass over a large tree would take longer than all that went before.
        if (!keepsToSamples || main.Beams.FewestPassing is not > SearchPolicy.LargeTests)
        {
            new Moves(search, main, stopping, random).TakeTurns();
        }

        certification.Finish();
        context.Log($"The search ends after {search.Spent} units of work");
        return [.. main.Beams.Front(stopping.TestsToBeat).TakeWhile(candidate => candidate.Tree.IsLeaf || !search.MustStop)
            .Select(candidate => search.Features.ToTree(candidate.Tree))];
    }

    /// <summary>Imitates twice, and on until a tree passes. A search that has no tree to give imitates once even if its work is used up.</summary>
    private void Imitate()
    {
        var imitation = new Lazy<Imitation>(() => new Imitation(search, optimalChoices.Progressing));
        for (var round = 0; round < (main.Beams.FewestPassing is null ? SearchPolicy.MostImitations : 2); round++)
        {
            var isLastResort = round == 0 && stopping.TestsToBeat is null && !search.MustStop;
            if ((IsOver() && !isLastResort) || !policy.Uses(SearchPart.Imitation))
            {
                return;
            }

            main.Offer([imitation.Value.Next(random.NextDouble(), context.Quiet)]);
        }
    }

    /// <summary>Shrinks the best tree with few estimates, until that has twice in a row saved less than a twentieth of its tests.</summary>
    private void ShrinkOnSamples()
    {
        for (var failures = 0; failures < 2 && Best is { Tree.IsLeaf: false } best && !IsOver();)
        {
            var before = stopping.TestsToBeat;
            var seed = random.Next();
            var shrunk = search.InParallel(2, (i, own) => new SubtreeSearch(own, seed ^ i).Shrink(best));
            main.Offer(shrunk.SelectMany(trees => trees));
            var hasShrunk = before is null ? stopping.TestsToBeat is not null : stopping.TestsToBeat < before * 0.95;
            failures = hasShrunk ? 0 : failures + 1;
        }
    }

    private void StartAgainIfHuge()
    {
        if (stopping.TestsToBeat is null or > SearchPolicy.HugeTests && !IsOver() && policy.Uses(SearchPart.ControllerStarts))
        {
            var starts = new ControllerStarts(search, optimalChoices, context);
            main.Offer(starts.Run(random.Next()));
            SmallestController = starts.SmallestPassing;
        }
    }

    /// <summary>Shrinking comes first, because it tells growth how far to go.</summary>
    private void ShrinkAndGrow()
    {
        stopping.IgnoresPatience = true;
        main.Within(policy.WorkOfStart, () => main.Descend(SearchPolicy.NarrowWidth, sizes: 2));
        if (policy.Uses(SearchPart.Growth))
        {
            main.Within(policy.WorkOfStart, () => main.Climb(SearchPolicy.NarrowWidth));
        }

        stopping.IgnoresPatience = false;
    }

    private bool IsOver() => search.MustStop || stopping.IsOver || certification.HasGivenUp;

    private void Review()
    {
        stopping.NoteFewestPassing(main.Beams.FewestPassing);

        // With expensive estimates, a tree that is far from passing is more expensive still to certify.
        var isWorthCertifying = stopping.TestsToBeat is not null || !policy.HasExpensiveEstimates;
        if ((certification.IsDue && isWorthCertifying) || IsOver())
        {
            certification.CertifyBest(isLast: IsOver());
        }
    }
}
