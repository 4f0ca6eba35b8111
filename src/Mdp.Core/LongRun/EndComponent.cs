namespace Mdp.Core;

/// <summary>
/// Some states of a graph, and choices by which a run can stay among them for ever. Uniform play of these choices takes each infinitely often.
/// </summary>
/// <param name="States">The states, in rising order.</param>
/// <param name="Choices">The choices, in the order of their states.</param>
internal sealed record EndComponent(int[] States, int[] Choices)
{
    /// <summary>The maximal end components of a graph. Those of a chain are its bottom components. Null if the budget ran out.</summary>
    /// <param name="graph">The graph.</param>
    /// <param name="budget">The limits.</param>
    /// <param name="isAllowed">Which choices may be used, by their state and their number. By default all may.</param>
    public static List<EndComponent>? AllOf(SparseMdp graph, Budget budget, Func<int, int, bool>? isAllowed = null)
    {
        var predecessors = Predecessors.In(graph);
        var isInternal = LargePages.Filled(graph.ChoiceCount, true);
        for (var choice = 0; isAllowed is not null && choice < graph.ChoiceCount; choice++)
        {
            isInternal[choice] = isAllowed(predecessors.OwnerOf(choice), choice);
        }

        var components = new EndComponents();
        return components.Find(graph, predecessors, isInternal, budget) ? Listed(graph, components, isInternal) : null;
    }

    /// <summary>The maximal end components inside this one that use only some of its choices. Null if the budget ran out.</summary>
    public List<EndComponent>? Split(SparseMdp graph, Budget budget, Func<int, int, bool> isAllowed) =>
        AllOf(Extract(graph), budget, (state, choice) => isAllowed(States[state], Choices[choice]))?.ConvertAll(part =>
            new EndComponent(Array.ConvertAll(part.States, state => States[state]), Array.ConvertAll(part.Choices, choice => Choices[choice])));

    /// <summary>Whether its states have no other choices.</summary>
    public bool IsClosedIn(SparseMdp graph) => States.Sum(graph.ChoicesOf) == Choices.Length;

    /// <summary>A graph of its own, whose states and choices are numbered by their places here.</summary>
    public SparseMdp Extract(SparseMdp graph)
    {
        var inner = new SparseMdp(graph.HasRewards);
        inner.GrowStates(States.Length);
        var next = 0;
        for (var place = 0; place < States.Length; place++)
        {
            inner.Open(place);
            for (; next < Choices.Length && Choices[next] >= graph.First[States[place]] && Choices[next] < graph.End[States[place]]; next++)
            {
                for (var branch = graph.BranchStart[Choices[next]]; branch < graph.BranchStart[Choices[next] + 1]; branch++)
                {
                    inner.AddBranch(Array.BinarySearch(States, graph.Target[branch]), graph.Probability[branch]);
                }

                inner.EndChoice(place, graph.RewardOf(Choices[next]));
            }
        }

        return inner;
    }

    private static List<EndComponent> Listed(SparseMdp graph, EndComponents components, bool[] isInternal)
    {
        var states = new List<int>[components.Count];
        var choices = new List<int>[components.Count];
        for (var state = 0; state < graph.StateCount; state++)
        {
            if (components[state] is not (>= 0 and var component))
            {
                continue;
            }

            (states[component] ??= []).Add(state);
            for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
            {
                if (isInternal[choice])
                {
                    (choices[component] ??= []).Add(choice);
                }
            }
        }

        return [.. states.Zip(choices, (own, inside) => new EndComponent([.. own], [.. inside]))];
    }
}
