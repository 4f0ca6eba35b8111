using Mdp.Core;

namespace Mdp.Search;

/// <summary>Says which pairs of a site are to blame for the fault. There is more than one way to tell, and each gives its own preventions.</summary>
/// <param name="solver">Solves the model.</param>
/// <param name="worst">The values of the strategy that provokes the fault best.</param>
/// <param name="safest">The values of the strategy that avoids it best.</param>
internal sealed class Blame(RestrictionSolver solver, Solution worst, Solution safest)
{
    /// <summary>Values that are closer than this, relatively, count as the same.</summary>
    private const double Tolerance = 1e-5;

    private readonly SparseMdp graph = solver.Space.Graph;
    private readonly Goal goal = solver.Space.Goal;
    private readonly bool isComplete = solver.Space.IsComplete;

    /// <summary>The pairs after which the fault cannot be avoided as well as before.</summary>
    public List<Pair> Unsafe(SitePairs site) => Worsening(site, safest);

    public bool IsUnsafe(int state, int choice) => Worsens(new Pair(state, choice), safest);

    /// <summary>The pairs that a worst strategy may take, in states where another strategy does better and there is another choice.</summary>
    public List<Pair> Provoking(SitePairs site) => site.Pairs.FindAll(pair =>
    {
        var atWorst = ValueOf(pair.State, worst);
        return graph.ChoicesOf(pair.State) > 1 && Exceeds(atWorst, ValueOf(pair.State, safest)) && !Exceeds(atWorst, ValueOf(pair, worst));
    });

    /// <summary>The worst case if the site is taken only where stopping would be the fault itself. No guard on that site does better.</summary>
    public Solution WithoutSite(SitePairs site)
    {
        var removed = new bool[graph.ChoiceCount];
        var removable = site.Pairs.GroupBy(pair => pair.State).Where(own => !goal.StayingIsBest || own.Count() < graph.ChoicesOf(own.Key));
        foreach (var pair in removable.SelectMany(own => own))
        {
            removed[pair.Choice] = true;
        }

        return solver.SolveWorst(solver.Without((_, choice) => removed[choice], keepsAllStates: true).Graph);
    }

    /// <summary>The pairs that make things worse than they are by some values.</summary>
    public List<Pair> Worsening(SitePairs site, Solution values) => site.Pairs.FindAll(pair => Worsens(pair, values));

    /// <summary>Those of some pairs after which the bound is broken by some values.</summary>
    public List<Pair> Breaking(List<Pair> pairs, Solution values) => pairs.FindAll(pair =>
        !solver.Space.Objective.Bound!.Keeps(goal.Asked.Pessimistic(goal.Report(Interval.Point(ValueOf(pair, values))))));

    private bool Exceeds(double a, double b) => goal.IsBetter(a, b) && !(Math.Abs(a - b) <= Tolerance * Math.Min(a, b));

    /// <summary>
    /// In a whole space a pair must exceed all of its state's interval, so that a wide one does not pass for a loss. With a frontier no pair
    /// would, so there this is a guess.
    /// </summary>
    private bool Worsens(Pair pair, Solution values) =>
        Exceeds(ValueOf(pair, values), isComplete ? goal.Optimistic(values.ValueOf(pair.State)) : ValueOf(pair.State, values));

    /// <summary>What a strategy that wants the fault is guaranteed. So a state that is not explored counts as harmless.</summary>
    private double ValueOf(int state, Solution values) => goal.Pessimistic(values.ValueOf(state));

    private double ValueOf(Pair pair, Solution values)
    {
        var sum = graph.RewardOf(pair.Choice);
        for (var branch = graph.BranchStart[pair.Choice]; branch < graph.BranchStart[pair.Choice + 1]; branch++)
        {
            sum += graph.Probability[branch] * ValueOf(graph.Target[branch], values);
        }

        return sum;
    }
}
