namespace Mdp.Search;

/// <summary>
/// For each number of tests, a beam: the trees of least loss so far, best first. Trees of one size and one loss are taken to play alike,
/// and only the most readable is kept. Where a method takes a most number of tests, null means any number.
/// </summary>
internal sealed class Beams(SearchContext search)
{
    private const int Capacity = 2 * SearchPolicy.WidestWidth;

    /// <summary>A tree is picked from this many of the largest sizes, and from this many of the best of its size.</summary>
    private const int PickedSizes = 3, PickedTrees = 8;

    private readonly SortedList<int, List<Candidate>> beams = [];
    private readonly List<Candidate> refuted = [];

    /// <summary>The fewest tests of a tree that seems to pass, if any does.</summary>
    public int? FewestPassing { get; private set; }

    /// <summary>The numbers of tests that have a tree, rising.</summary>
    public IList<int> Sizes => beams.Keys;

    public IReadOnlyList<Candidate> this[int tests] => beams.GetValueOrDefault(tests) ?? [];

    /// <summary>A loss below this is less than a tree's by more than the error of an estimate.</summary>
    public double ClearlyBelow(Candidate candidate) => candidate.Loss * (1 - Math.Max(search.Resolution(candidate.Tree.Tests), 1e-6));

    /// <summary>The loss that a tree must beat to be among the best <paramref name="width"/> of its size.</summary>
    public double Cutoff(int tests, int width) =>
        this[tests].Count >= width ? this[tests][width - 1].Loss * (1 + search.Resolution(tests)) : double.PositiveInfinity;

    public double LeastLossUpTo(int? mostTests) =>
        SizesUpTo(mostTests).Select(size => Cutoff(size, 1)).DefaultIfEmpty(double.PositiveInfinity).Min();

    /// <summary>Whether a tree of the same size and loss is here already.</summary>
    public bool Contains(Candidate candidate) => this[candidate.Tree.Tests].Any(other => IsAlike(other, candidate));

    public void Add(Candidate candidate)
    {
        if (candidate.Loss > 0 && Passes(candidate) && refuted.Exists(other => IsAlike(other, candidate)))
        {
            return;
        }

        var tests = candidate.Tree.Tests;
        beams.TryAdd(tests, []);
        var beam = beams[tests];
        var place = beam.FindIndex(other => other.Loss > candidate.Loss || IsAlike(other, candidate));
        if (place >= 0 && IsAlike(beam[place], candidate))
        {
            if (search.Features.ReadsBetter(candidate.Tree, beam[place].Tree))
            {
                beam[place] = new Candidate(candidate.Tree, candidate.Loss) { Breadth = beam[place].Breadth };
            }

            return;
        }

        beam.Insert(place < 0 ? beam.Count : place, candidate);
        if (beam.Count > Capacity)
        {
            beam.RemoveAt(Capacity);
        }

        if (Passes(candidate))
        {
            FewestPassing = Math.Min(FewestPassing ?? tests, tests);
        }
    }

    /// <summary>Corrects an estimate that was too low. Trees that play alike are kept out from now on.</summary>
    public void Refute(Candidate candidate, double trueLoss)
    {
        beams[candidate.Tree.Tests].Remove(candidate);
        refuted.Add(candidate);
        Add(new Candidate(candidate.Tree, trueLoss) { IsCertified = true });
        FewestPassing = beams.Values.Select(beam => beam.FirstOrDefault()).FirstOrDefault(best => best is not null && Passes(best))?.Tree.Tests;
    }

    /// <summary>The tree of least loss with at most some tests.</summary>
    public Candidate? BestWithin(int? mostTests) => Front(mostTests).LastOrDefault();

    /// <summary>A random tree of one of the largest sizes on the front, and more likely one of the better ones.</summary>
    public Candidate Pick(int? mostTests, Random random)
    {
        var front = Front(mostTests);
        var beam = this[front[Math.Max(0, front.Count - 1 - random.Next(PickedSizes))].Tree.Tests];
        return beam[(int)(Math.Min(beam.Count, PickedTrees) * Math.Pow(random.NextDouble(), 2))];
    }

    /// <summary>The Pareto front of size and loss: the best tree of each size that beats all smaller ones, smallest first.</summary>
    public List<Candidate> Front(int? mostTests = null)
    {
        var front = new List<Candidate>();
        foreach (var tests in SizesUpTo(mostTests))
        {
            if (this[tests] is [var best, ..] && (front.Count == 0 || best.Loss < ClearlyBelow(front[^1]) || tests == FewestPassing))
            {
                front.Add(best);
            }
        }

        return front;
    }

    private IEnumerable<int> SizesUpTo(int? mostTests) => Sizes.TakeWhile(size => mostTests is null || size <= mostTests);

    private bool Passes(Candidate candidate) => candidate.Loss <= search.AllowedLoss;

    private bool IsAlike(Candidate a, Candidate b) => a.Tree.Tests == b.Tree.Tests && Passes(a) == Passes(b)
        && Math.Abs(a.Loss - b.Loss) <= search.Resolution(a.Tree.Tests) * Math.Max(a.Loss, b.Loss);
}
