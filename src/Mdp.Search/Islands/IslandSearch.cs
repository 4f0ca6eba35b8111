using MathNet.Numerics.Random;
using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Search;

/// <summary>
/// Search over trees by the value that they achieve. One main island shrinks trees that imitate the optimum, and grows trees from a leaf.
/// Then <see cref="Moves"/> improve its best trees, and each better one is certified.
/// </summary>
internal sealed class IslandSearch
{
    private const int MostImitations = 24;

    /// <summary>
    /// The search does this many times the work of a certification before it asks for the next, and half as much again as it had done.
    /// </summary>
    private const int WorkPerCertification = 12;

    /// <summary>Where estimates are this often wrong, the model is too stiff for them to lead anywhere.</summary>
    private const int MostRefutations = 200;

    /// <summary>Where a tree that is all but optimal for a guide fails, the guide itself is wrong, which counts this many times.</summary>
    private const int RefutationsOfGuide = 40;

    private readonly SearchContext search;
    private readonly TreeCertifier certifier;
    private readonly StageContext context;
    private readonly Xoshiro256StarStar random;
    private readonly Lazy<Imitation> imitation;
    private readonly ControllerStarts starts;
    private readonly Island main;
    private readonly Effort effort;
    private readonly bool followsGuide;
    private int refutations;
    private long certifiedAt;
    private Candidate? simplified;

    public IslandSearch(SearchContext search, TreeCertifier certifier, TreeProblem problem, StageContext context)
    {
        (this.search, this.certifier, this.context, followsGuide) = (search, certifier, context, problem.Guide != problem.Optimum);
        random = new(context.Seed, threadSafe: false);
        var routes = new Routes(search.Mdp);
        imitation = new(() => new Imitation(search, problem.Guide.Space, routes.Progressing));
        starts = new ControllerStarts(search, problem.Guide.Space, routes, random, context);
        main = new Island(search, random, Review) { MostTests = problem.MostNodes is { } nodes ? (nodes - 1) / 2 : int.MaxValue };
        var earlier = search.Spent;
        effort = new Effort(search, SpentSoFar, main.MostTests);

        long SpentSoFar() => search.Spent - earlier + starts.Spent + (imitation.IsValueCreated ? imitation.Value.Spent : 0);
    }

    public long Spent => effort.Spent;

    /// <summary>Of the controllers that served as starts, the smallest that seems to pass.</summary>
    public DecisionTree? SmallestController => starts.Smallest;

    private Beams Beams => main.Beams;

    private Candidate? Best => Beams.BestWithin(effort.Aim);

    private bool IsOver => search.MustStop || effort.IsOver || refutations > MostRefutations;

    /// <summary>Hands each better tree to the certifier, and returns the best tree of each size.</summary>
    public List<DecisionTree> Run(IEnumerable<Candidate> learnt)
    {
        main.Adopt(learnt);
        main.OfferLeaves();
        if (Beams[0].Count == 0)
        {
            // Not even a leaf has a finite estimate, so there is nothing to steer by.
            return [];
        }

        var moves = new Moves(search, main, effort, starts, random, context.Budget);
        Imitate();
        if (search.Mdp.IsDear)
        {
            Shrink();
        }
        else
        {
            moves.Open();
        }

        // Where estimates are dear, one pass over a large tree would take longer than all that went before.
        if (!search.Mdp.IsDear || !moves.IsLarge || effort.Smallest == int.MaxValue)
        {
            moves.MakeUntil(() => IsOver);
        }

        Finish();

        context.Log($"The search ends after {effort.Spent} units of work");
        return [.. Beams.Front().TakeWhile(candidate => candidate.Tree.Tests <= effort.Aim && (candidate.Tree.IsLeaf || !search.MustStop))
            .Select(candidate => search.Features.ToTree(candidate.Tree))];
    }

    /// <summary>Imitates twice, and on until a tree passes. No search ends without a passing tree before it has imitated once.</summary>
    private void Imitate()
    {
        for (var round = 0; round < (effort.Smallest == int.MaxValue ? MostImitations : 2); round++)
        {
            if (IsOver && (round > 0 || effort.Aim < int.MaxValue || search.MustStop))
            {
                return;
            }

            main.Offer([imitation.Value.Next(random.NextDouble(), context.Quiet)]);
        }
    }

    /// <summary>
    /// Shrinks the best tree on samples alone, for as long as that pays. It takes few estimates, and so suits a model where they are dear.
    /// </summary>
    private void Shrink()
    {
        for (var fruitless = 0; fruitless < 2 && Best is { Tree.IsLeaf: false } && !IsOver;)
        {
            var aim = effort.Aim;
            main.Offer(search.Shrunk([Best!, Best!], random.Next(int.MaxValue / 2)).SelectMany(trees => trees));
            fruitless = effort.Aim < aim * 0.95 ? 0 : fruitless + 1;
        }
    }

    /// <summary>Takes note of the main island's progress. True if it must stop.</summary>
    private bool Review()
    {
        effort.Note(Beams.Smallest);
        var isDue = effort.Spent - certifiedAt > Math.Max(WorkPerCertification * certifier.LastWork, certifiedAt / 2)
            && (effort.Aim < int.MaxValue || !search.Mdp.IsDear);
        if (isDue || IsOver)
        {
            Certify(simplifies: IsOver);
        }

        return IsOver || effort.Spent > effort.PauseAt;
    }

    /// <summary>Has the best tree certified in its simplest form.</summary>
    private void Finish()
    {
        Certify(simplifies: true);
        if (Best is { } best && best != simplified && !search.MustStop)
        {
            certifier.Submit(Simplest(best));
        }
    }

    private DecisionTree Simplest(Candidate candidate) => search.Features.ToTree(new Simplification(search, Beams).Run(simplified = candidate));

    /// <summary>
    /// Has the best tree so far certified. One that only seemed to pass is put back with its true loss. At the end its simplest form is tried first,
    /// which mostly saves certifying both.
    /// </summary>
    private void Certify(bool simplifies)
    {
        while (!search.MustStop && Best is { IsCertified: false } candidate)
        {
            var certified = simplifies && refutations == 0 && certifier.Submit(Simplest(candidate)) is { Suffices: true } simple
                ? simple
                : certifier.Submit(search.Features.ToTree(candidate.Tree));
            effort.AddCertifying(certifier.LastWork);
            (candidate.IsCertified, certifiedAt) = (true, effort.Spent);
            if (!certified.Suffices && candidate.Loss <= search.AllowedLoss)
            {
                Beams.Refute(candidate, Math.Max((search.AllowedLoss * 1.001) + double.Epsilon, certifier.LossOf(certified, search.Mdp)));
                effort.Note(Beams.Smallest);
                refutations += followsGuide && candidate.Loss < search.AllowedLoss / 10 ? RefutationsOfGuide : 1;
            }
        }
    }
}
