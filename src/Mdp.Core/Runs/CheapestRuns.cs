using System.Runtime.CompilerServices;

namespace Mdp.Core;

/// <summary>Dijkstra's algorithm on a state space: the cheapest run to each state, in the order of their costs.</summary>
/// <param name="space">The states. It may grow between two calls.</param>
/// <param name="policy">The strategy whose choices may be taken. If null, any choice may.</param>
/// <param name="costOf">What a step costs.</param>
internal sealed class CheapestRuns(StateSpace space, IPolicy? policy, StepCost costOf)
{
    private readonly PriorityQueue<int, RunCost> queue = new();
    private readonly List<int> touched = [];
    private LastStep[] arrivals = [];
    private double[] chances = [];
    private int[] choices = [];

    /// <summary>The branches that were followed.</summary>
    public long Work { get; set; }

    /// <summary>The states that some run has reached.</summary>
    public IReadOnlyList<int> Reached => touched;

    /// <summary>Forgets all runs, and begins with the empty one in a state.</summary>
    public void StartAt(int state)
    {
        MakeRoom();
        touched.ForEach(known => arrivals[known] = default);
        touched.Clear();
        queue.Clear();
        Offer(state, new LastStep(default, From: state, Choice: -1));
    }

    /// <summary>Begins with the steps out of a state, so that the run to the state itself is a cycle.</summary>
    public void StartAfter(int state, Func<int, bool> mayTake)
    {
        StartAt(state);
        queue.Clear();
        arrivals[state] = default;
        Follow(state, default, mayTake);
    }

    /// <summary>The next state whose cheapest run is known.</summary>
    public bool TrySettle(out int state, out RunCost cost)
    {
        while (queue.TryDequeue(out state, out cost))
        {
            if (cost == arrivals[state].Cost)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The choices of a state that runs may take. The span is valid until the next call.</summary>
    public ReadOnlySpan<int> ChoicesIn(int state)
    {
        var graph = space.Graph;
        if (policy is not null)
        {
            return Play.In(graph, state, policy, ref choices);
        }

        Arrays.Grow(ref choices, graph.ChoicesOf(state));
        for (var i = 0; i < graph.ChoicesOf(state); i++)
        {
            choices[i] = graph.First[state] + i;
        }

        return choices.AsSpan(0, graph.ChoicesOf(state));
    }

    /// <summary>Extends the run to a settled state by each step out of it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Follow(int state, RunCost cost, Func<int, bool>? mayTake = null)
    {
        MakeRoom();
        var graph = space.Graph;
        var taken = ChoicesIn(state);
        foreach (var choice in taken)
        {
            if (mayTake?.Invoke(choice) == false)
            {
                continue;
            }

            // Several branches of a choice may lead to one state.
            for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++, Work++)
            {
                chances[graph.Target[branch]] += graph.Probability[branch];
            }

            var after = cost + costOf(space.KindOf(choice));
            foreach (var next in graph.TargetsOf(choice))
            {
                if (chances[next] > 0)
                {
                    var surprise = -Math.Log(Share(chances[next], taken.Length));
                    chances[next] = 0;
                    Offer(next, new LastStep(after with { Surprise = after.Surprise + surprise }, state, choice));
                }
            }
        }
    }

    /// <summary>Each step that runs may take out of a state.</summary>
    public List<PricedStep> StepsFrom(int state) =>
    [
        .. from choice in ChoicesIn(state).ToArray()
           from next in space.Graph.TargetsOf(choice).ToArray().Distinct()
           let step = Step(state, choice, next)
           select new PricedStep(step, costOf(space.KindOf(choice)) + new RunCost(0, 0, -Math.Log(step.Probability))),
    ];

    /// <summary>The steps of the cheapest run from the start to a settled state.</summary>
    public List<GraphStep> StepsTo(int end, int start)
    {
        var steps = new List<GraphStep>();
        for (var state = end; arrivals[state].Choice >= 0 && (state != start || steps.Count == 0); state = arrivals[state].From)
        {
            steps.Add(Step(arrivals[state].From, arrivals[state].Choice, state));
        }

        steps.Reverse();
        return steps;
    }

    private GraphStep Step(int from, int choice, int to)
    {
        var graph = space.Graph;
        var chance = 0.0;
        for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
        {
            chance += graph.Target[branch] == to ? graph.Probability[branch] : 0;
        }

        return new GraphStep(from, choice, to, Share(chance, ChoicesIn(from).Length));
    }

    /// <summary>A strategy plays each of its choices with the same probability. Without one, the run's own choice is sure.</summary>
    private double Share(double chance, int played) => Math.Clamp(policy is null ? chance : chance / played, double.Epsilon, 1);

    private void Offer(int state, LastStep arrival)
    {
        if (!arrivals[state].IsReached)
        {
            touched.Add(state);
        }
        else if (arrivals[state].Cost <= arrival.Cost)
        {
            return;
        }

        arrivals[state] = arrival;
        queue.Enqueue(state, arrival.Cost);
    }

    private void MakeRoom()
    {
        if (arrivals.Length < space.Count)
        {
            var length = Math.Max(space.Count, arrivals.Length + (arrivals.Length / 2));
            Array.Resize(ref arrivals, length);
            Array.Resize(ref chances, length);
        }
    }

    /// <summary>The last step of the cheapest known run to a state. The empty run has the choice -1.</summary>
    private readonly record struct LastStep(RunCost Cost, int From, int Choice)
    {
        public bool IsReached { get; } = true;
    }
}
