using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Search;

/// <summary>What a model can still do without some of its choices, before its runs end. A mend is better the less of this it costs.</summary>
internal sealed class Behaviour
{
    /// <summary>A mend that keeps less than this of the harmless states has stopped the system, if it also leaves a command unused.</summary>
    private const double LeastKept = 0.25;

    private readonly RestrictedGraph graph;
    private readonly List<Site> taken;
    private readonly List<string> values;

    public Behaviour(RestrictionSolver solver, IEnumerable<SitePairs> sites, ChoiceRemoval isRemoved)
    {
        var space = solver.Space;
        graph = solver.Without(isRemoved);
        taken = [.. sites.Where(site => site.Pairs.Exists(pair => graph.IsReached(pair.State) && !isRemoved(pair.State, pair.Choice)))
            .Select(site => site.Site)];

        // Only a set of cases says something by losing a value. A counter is expected to.
        var states = graph.Reached.FindAll(state => !IsFault(space, state));
        values =
        [
            .. from variable in space.Model.Variables.Index()
               where !variable.Item.IsHidden && GuardFeature.IsSetOfCases(variable.Item)
               from value in states.Select(state => space.Layout.Read(space.KeyOf(state), variable.Index)).Distinct().Order()
               select $"{variable.Item.Name}={variable.Item.Format(value)}",
        ];
    }

    public int States => graph.Reached.Count;

    /// <summary>Whether this has lost most of what the model does where it is not heading for the fault.</summary>
    public bool Stops(Behaviour harmless)
    {
        var lost = harmless.taken.Except(taken).Count();
        return taken.Count == 0 || lost * 2 > harmless.taken.Count || (lost > 0 && States < LeastKept * harmless.States);
    }

    /// <summary>The choices that are no longer ever taken.</summary>
    public List<TreeTest> LostChoices(Behaviour harmless) => [.. harmless.taken.Except(taken).Select(site => site.Choice)];

    /// <summary>The values that variables no longer ever have, as <c>outcome=1</c>.</summary>
    public List<string> LostValues(Behaviour harmless) => [.. harmless.values.Except(values)];

    /// <summary>Whether runs end in a state, and as a strategy that wants to break the bound would have them.</summary>
    public static bool IsFault(StateSpace space, int state) =>
        space.Graph.Status[state] is StateStatus.Success or StateStatus.Failure
            && space.Goal.ValueOf(space.Graph.Status[state]).Lower == space.Goal.Best;
}
