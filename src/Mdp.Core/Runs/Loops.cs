namespace Mdp.Core;

/// <summary>Where runs can stay for ever: the end components of an MDP or, under a strategy, the bottom components of its chain.</summary>
internal sealed class Loops
{
    private readonly EndComponents components = new();
    private readonly bool[] stays;

    private Loops(int choices) => stays = new bool[choices];

    /// <summary>Looks among the states that <paramref name="runs"/> has reached. Null if the budget ran out.</summary>
    public static Loops? Find(SparseMdp graph, CheapestRuns runs, bool isUnderStrategy, Budget budget)
    {
        var reached = Reached(graph, runs, mixesChoices: isUnderStrategy);
        var predecessors = new Predecessors();
        predecessors.Build(reached);
        var loops = new Loops(graph.ChoiceCount);
        if (!loops.components.Find(reached, predecessors, Enumerable.Repeat(true, reached.ChoiceCount).ToArray(), budget))
        {
            return null;
        }

        foreach (var state in runs.Reached.Where(loops.Contains))
        {
            foreach (var choice in runs.ChoicesIn(state))
            {
                loops.stays[choice] = loops.AreAllIn(graph.TargetsOf(choice), loops.components[state]);
            }
        }

        return loops;
    }

    public bool Contains(int state) => components[state] >= 0;

    /// <summary>Whether a choice is sure to stay in its component.</summary>
    public bool Stays(int choice) => stays[choice];

    /// <summary>The reached part of the graph, with the same numbers of states. A strategy's choices in a state become one.</summary>
    private static SparseMdp Reached(SparseMdp graph, CheapestRuns runs, bool mixesChoices)
    {
        var part = new SparseMdp(hasRewards: false);
        part.GrowStates(graph.StateCount);
        foreach (var state in runs.Reached.Where(state => graph.Status[state] == StateStatus.Open))
        {
            part.Open(state);
            var choices = runs.ChoicesIn(state);
            for (var i = 0; i < choices.Length; i++)
            {
                foreach (var target in graph.TargetsOf(choices[i]))
                {
                    part.AddBranch(target, 1);
                }

                if (!mixesChoices || i == choices.Length - 1)
                {
                    part.EndChoice(state);
                }
            }
        }

        return part;
    }

    private bool AreAllIn(ReadOnlySpan<int> states, int component)
    {
        foreach (var state in states)
        {
            if (components[state] != component)
            {
                return false;
            }
        }

        return true;
    }
}
