using Mdp.Core;

namespace Mdp.Search;

/// <summary>Says which pairs of a site are to blame for the fault. There is more than one way to tell, and each gives its own preventions.</summary>
/// <param name="models">The model.</param>
/// <param name="worst">The values of the strategy that provokes the fault best.</param>
/// <param name="safest">The values of the strategy that avoids it best.</param>
internal sealed class Markings(MendedModels models, Solution worst, Solution safest)
{
    private const double Tolerance = 1e-5;

    private readonly SparseMdp graph = models.Space.Graph;
    private readonly Goal goal = models.Goal;
    private readonly bool isComplete = models.Space.IsComplete;

    /// <summary>The pairs that give up on avoiding the fault.</summary>
    public List<Pair> GivingUp(SitePairs site) => site.Pairs.FindAll(pair => GivesUp(pair.State, pair.Choice));

    public bool GivesUp(int state, int choice) => Loses(new Pair(state, choice), safest);

    /// <summary>The pairs that a worst strategy may take, in states where another strategy does better and there is another choice.</summary>
    public List<Pair> Provoking(SitePairs site) => site.Pairs.FindAll(pair => graph.ChoicesOf(pair.State) > 1
        && Exceeds(ValueOf(pair.State, worst), ValueOf(pair.State, safest)) && !Exceeds(ValueOf(pair.State, worst), ValueOf(pair, worst)));

    /// <summary>The worst case if the site is taken only where stopping would be the fault itself. No guard on that site does better.</summary>
    public Solution WithoutSite(SitePairs site)
    {
        var removed = new bool[graph.ChoiceCount];
        foreach (var own in site.Pairs.GroupBy(pair => pair.State).Where(own => !goal.StayingIsBest || own.Count() < graph.ChoicesOf(own.Key)))
        {
            own.ToList().ForEach(pair => removed[pair.Choice] = true);
        }

        return models.SolveAll(models.Without((_, choice) => removed[choice], keepsAllStates: true).Graph);
    }

    /// <summary>The pairs that make things worse than they are by some values.</summary>
    public List<Pair> Losing(SitePairs site, Solution values) => site.Pairs.FindAll(pair => Loses(pair, values));

    /// <summary>Those of some pairs after which the bound is broken by some values.</summary>
    public List<Pair> Breaking(List<Pair> pairs, Solution values) =>
        pairs.FindAll(pair => !models.Space.Objective.Bound!.Keeps(ValueOf(pair, values)));

    private bool Exceeds(double a, double b) => goal.IsBetter(a, b) && !(Math.Abs(a - b) <= Tolerance * Math.Min(a, b));

    /// <summary>With a frontier nothing can be shown to lose, so it is a guess. Without one, a wide interval must not pass for a loss.</summary>
    private bool Loses(Pair pair, Solution values) =>
        Exceeds(ValueOf(pair, values), isComplete ? goal.Hoped(values.ValueOf(pair.State)) : ValueOf(pair.State, values));

    /// <summary>What the fault is sure of. So a state that is not explored counts as harmless.</summary>
    private double ValueOf(int state, Solution values) => goal.Sure(values.ValueOf(state));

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
