using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// Runs against which a candidate is replayed before it is checked, which costs far less: those to the fault, which it must break,
/// and a harmless one to each kind of choice, which it had better spare.
/// </summary>
internal sealed class KnownRuns(BrokenModel broken)
{
    private const int MostWitnesses = 40;
    private const int MostStatesForWitnesses = 20_000;
    private const long WorkToStartReplay = 400;
    private const long WorkToReplayStep = 80;

    private readonly List<Trace> counterexamples = broken.Run is { } first ? [first] : [];

    private List<Trace> Witnesses => field ??= FindWitnesses();

    /// <summary>
    /// Learns from a candidate that failed. Where the bound allows some runs to the fault, one more says nothing. Nor does it where the
    /// other choices of a state decide whether a run counts, as they do under fairness and under a strategy.
    /// </summary>
    public void Add(Trace counterexample)
    {
        if (broken is { IsRefutedByOneRun: true, Problem: { Strategy: null, Objective.Fairness: null } })
        {
            counterexamples.Add(counterexample);
        }
    }

    /// <summary>A known run to the fault that the edited model still has.</summary>
    public Trace? Surviving(ModelEdit edit) => counterexamples.Find(run => Survives(run, edit));

    public int CountBrokenBy(ModelEdit edit) => counterexamples.Count(run => !Survives(run, edit));

    /// <summary>Whether each harmless run can still take all its choices.</summary>
    public bool AreWitnessesSparedBy(ModelEdit edit) => Witnesses.TrueForAll(run => Replay(run, edit).Count == run.Steps.Count + 1);

    /// <summary>Whether the edited model has the very same run, or the same choices lead it to the fault through other states.</summary>
    public bool Survives(Trace run, ModelEdit edit)
    {
        var states = Replay(run, edit);
        var same = 1;
        while (same < states.Count && states[same].AsSpan().SequenceEqual(run.Steps[same - 1].After))
        {
            same++;
        }

        if (same == run.Steps.Count + 1)
        {
            return !run.EndsInDeadlock || broken.Moves.TryFrom(states[^1])?.All(move => edit.Removes(states[^1], move.Kind, broken.Model)) != false;
        }

        return broken.Problem is { Strategy: null, Objective: { Memories: [], Allowed: null, Filter: null } }
            && broken.IsFault is { } isFault && states.Skip(same).Any(state => PropertyParts.TryAsk(isFault, state) == true);
    }

    /// <summary>The states of a run on the edited model, as far as its choices are there.</summary>
    private List<int[]> Replay(Trace run, ModelEdit edit)
    {
        List<int[]> states = [run.Start];
        foreach (var step in run.Steps)
        {
            var state = states[^1];
            var move = Array.Find(broken.Moves.TryFrom(state) ?? [], move => move.Kind == step.Kind);
            if (move is null || step.Branch >= move.Successors.Length || edit.Removes(state, step.Kind, broken.Model))
            {
                break;
            }

            states.Add(edit.Successor(state, step.Kind, move.Successors[step.Branch], broken.Model));
        }

        broken.Budget.Spend(WorkToStartReplay + (WorkToReplayStep * states.Count));
        return states;
    }

    private List<Trace> FindWitnesses()
    {
        var space = broken.Space;
        var graph = space.Graph;
        var runs = new CheapestRuns(space, policy: null, _ => new RunCost(0, 1, 0));
        var firstOfKind = new Dictionary<int, GraphStep>();
        runs.StartAt(0);
        for (var settled = 0; settled < MostStatesForWitnesses && runs.TrySettle(out var state, out var cost); settled++)
        {
            foreach (var choice in runs.ChoicesIn(state))
            {
                var next = graph.TargetsOf(choice)[0];
                if (graph.Status[next] == StateStatus.Open)
                {
                    firstOfKind.TryAdd(space.KindOf(choice), new GraphStep(state, choice, next, Probability: 1));
                }
            }

            runs.Follow(state, cost);
        }

        return SitePairs.Spread([.. firstOfKind.Values], MostWitnesses)
            .ConvertAll(last => Trace.Of([], space, new FoundRun([.. runs.StepsTo(last.From, start: 0), last], LoopFrom: null), broken.Moves));
    }
}
