using System.Runtime.CompilerServices;

namespace Mdp.Core;

/// <summary>
/// A state space while it grows. One thread grows it, and it never leaves the stage that made it: <see cref="Freeze"/> gives what does.
/// Every engine grows its states here, so this is also where the host's code is checked.
/// </summary>
internal sealed class Exploration : StateSpace
{
    /// <summary>Arrays are indexed by <see cref="int"/>, and grow by doubling.</summary>
    private const int MostItems = 1 << 30;

    private const int BranchesOfOrdinaryState = 6;
    private const int RootsBetweenPolls = 4096;

    /// <summary>The most states that are explored only to find a shorter run to an exception.</summary>
    private const int MostStatesForRun = 200_000;

    private readonly Budget budget;
    private readonly StateExpander expander;
    private readonly Expansions single;
    private readonly RepeatCheck? repeats;
    private readonly GrowthWatch? growth;
    private readonly Dictionary<ChoiceKind, int> inheritedKinds = [];
    private readonly Dictionary<int, int> indexOfKind = [];

    /// <summary>A cache of <see cref="indexOfKind"/> for the model's first numbers.</summary>
    private readonly int?[] indexOfSmallKind = new int?[2048];

    /// <summary>A copy may grow on any thread, and the log is written from one.</summary>
    private readonly bool isCopy;

    /// <summary>Starts with the initial state alone, or else with <paramref name="roots"/>, as far as the limits allow.</summary>
    public Exploration(IModel model, Objective objective, Budget budget, bool passesEndStates = false, IEnumerable<int[]>? roots = null)
        : base(model, objective)
    {
        this.budget = budget;
        PassesEndStates = passesEndStates;
        AddRoots(roots ?? objective.InitialStatesOf(model).Take(1));
        expander = new StateExpander(this, budget);
        single = new Expansions(Layout.Words);
        repeats = HostCode.IsCalledBy(model, objective) ? new RepeatCheck(this, budget, keepsFirstStates: !budget.HasRepeatedHostCode) : null;
        growth = HostCode.IsModel(model) ? new GrowthWatch(this, budget, warns: true) : null;
        EndState = Layout.EndKey(KeyOf(0)) is { } end ? Table.Add(end, StateTable.Hash(end)) : null;
        Graph.GrowStates(Count);
        if (EndState is { } ended)
        {
            Graph.Status[ended] = StateStatus.Success;
            ExploredCount = 1;
        }
    }

    /// <summary>Goes on from a copy of a space, whose states and choices keep their numbers. Each thread needs its own.</summary>
    public Exploration(StateSpace start, Budget budget)
        : base(start)
    {
        this.budget = budget;
        isCopy = true;
        Graph = Graph.Copy();
        Table = Table.Copy();
        KindList = [.. KindList];
        ModelKinds = [.. ModelKinds];
        ChoiceKinds = ChoiceKinds[..Graph.ChoiceCount];
        expander = new StateExpander(this, budget);
        single = new Expansions(Layout.Words);
        repeats = HostCode.IsCalledBy(Model, Objective) ? new RepeatCheck(this, budget, keepsFirstStates: false) : null;
        growth = HostCode.IsModel(Model) ? new GrowthWatch(this, budget, warns: false) : null;
        foreach (var (index, kind) in KindList.Index())
        {
            inheritedKinds.TryAdd(kind, index);
        }
    }

    /// <summary>What exploring has cost, in ordinary states. A state with many branches counts as several.</summary>
    public long ExplorationWork => Math.Max(ExploredCount, Graph.BranchCount / BranchesOfOrdinaryState);

    /// <summary>About what the keys, the table of states and the graph take.</summary>
    public long Bytes
    {
        get
        {
            const int ForSlotsAndRows = 30;
            long forState = (sizeof(ulong) * Layout.Words) + ForSlotsAndRows;
            long forChoice = (2 * sizeof(int)) + (Graph.HasRewards ? sizeof(double) : 0);
            long forBranch = sizeof(int) + sizeof(double);
            return (Count * forState) + (Graph.ChoiceCount * forChoice) + (Graph.BranchCount * forBranch);
        }
    }

    /// <summary>The space as it stands. It shares this one's storage, so nothing may be explored here afterwards.</summary>
    /// <param name="keepsStates">If false, the memory of all but the graph is given back, and no state can be named in the space.</param>
    /// <exception cref="InputException">The host's code is not a function of the state.</exception>
    public StateSpace Freeze(bool keepsStates = true)
    {
        repeats?.Finish();
        if (!IsComplete && (Limit != StopReason.Done || budget.WasSpent))
        {
            Growth ??= growth?.Describe();
        }

        if (!keepsStates)
        {
            Table = new StateTable(Layout.Words);
            ChoiceKinds = [];
        }

        return Share();
    }

    /// <summary>Explores one state, unless it is explored already. False if a limit forbids it.</summary>
    public bool Explore(int state)
    {
        if (Graph.Status[state] != StateStatus.Unexplored)
        {
            return true;
        }

        if (Limit != StopReason.Done)
        {
            return false;
        }

        Expand(state, single);
        return Commit(single);
    }

    /// <summary>Explores a state that no answer depends on. False if a limit forbids it, or the model fails there.</summary>
    public bool TryExplore(int state)
    {
        try
        {
            if (Graph.Status[state] == StateStatus.Unexplored && Limit == StopReason.Done)
            {
                expander.Expand(state, 1, single);
                Store(single);
            }
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            return false;
        }

        return Graph.Status[state] != StateStatus.Unexplored;
    }

    /// <summary>Asks for the choices of one state, and stores nothing.</summary>
    public void Expand(int state, Expansions into)
    {
        try
        {
            expander.Expand(state, 1, into);
        }
        catch (Exception error)
        {
            NoteFailure(error, into);
            throw;
        }
    }

    /// <summary>Adds to an exception of the host's code the state at which it broke off a batch, and a run to that.</summary>
    public void NoteFailure(Exception error, Expansions batch)
    {
        if (HostCode.IsCalledBy(Model, Objective) && FailureNote.CanBeAddedTo(error))
        {
            var failed = batch.FirstState + batch.StateCount;
            var mostExplored = (long)ExploredCount + MostStatesForRun;
            var note = FailureNote.Add(error, this, failed, state => ExploredCount < mostExplored && !budget.IsSpent && TryExplore(state));
            if (!isCopy)
            {
                budget.Warn?.Invoke($"{error.GetType().Name}: {error.Message}{Environment.NewLine}{note}");
            }
        }
    }

    /// <summary>Numbers the successors and stores the choices, in order. False if a limit stopped it before the last state.</summary>
    /// <exception cref="InputException">The host's code is not a function of the state.</exception>
    public bool Commit(Expansions batch)
    {
        repeats?.Observe(batch);
        Store(batch);
        return Limit == StopReason.Done;
    }

    /// <summary>What the model's number for a kind of choice stands for.</summary>
    public ChoiceKind DescribeKind(int kind) => (kind == RewardStructure.Staying ? new ChoiceKind("(stays)") : Model.Describe(kind))
        ?? throw new InputException($"the model does not describe the kind of choice {kind}");

    private void AddRoots(IEnumerable<int[]> roots)
    {
        foreach (var root in roots)
        {
            var key = Layout.Pack(WithMemory(root, Model, Objective), message => new InputException($"{message}, in the initial state"));
            if (Count > 0 && (Count >= budget.MaxStates || Bytes > budget.MaxBytes || (Count % RootsBetweenPolls == 0 && budget.IsSpent)))
            {
                Limit = Count >= budget.MaxStates ? StopReason.StateLimit : StopReason.MemoryLimit;
                break;
            }

            Table.Add(key, StateTable.Hash(key));
        }

        Roots = Count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Store(Expansions batch)
    {
        if (!TryMakeRoom(batch))
        {
            return;
        }

        IsMixed |= batch.IsMixed;
        Table.Prefetch(batch.Hash.AsSpan(0, batch.BranchCount));
        var mayOverflow = ModelStates + (long)batch.BranchCount > budget.MaxStates;
        for (var place = 0; place < batch.StateCount; place++)
        {
            if (Graph.Status[batch.FirstState + place] != StateStatus.Unexplored)
            {
                continue;
            }

            if (mayOverflow && !SuccessorsFit(batch, place))
            {
                Limit = StopReason.StateLimit;
                break;
            }

            ExploredCount++;
            if (batch.Status[place] == StateStatus.Open)
            {
                StoreOpenState(batch, place);
            }
            else
            {
                StoreEndState(batch, place);
            }
        }

        Graph.GrowStates(Count);
    }

    /// <summary>False if a limit forbids it, which is then noted.</summary>
    private bool TryMakeRoom(Expansions batch)
    {
        var bytes = Bytes + (growth is not null && Model is IHostModel host ? host.StoredBytes : 0);
        if (bytes > budget.MaxBytes || Graph.BranchCount > MostItems || ((long)Count + batch.BranchCount) * Layout.Words > MostItems / 2)
        {
            Limit = StopReason.MemoryLimit;
            return false;
        }

        if (growth?.AllowsMore() == false)
        {
            Limit = StopReason.StateLimit;
            return false;
        }

        var kinds = ChoiceKinds;
        Arrays.Grow(ref kinds, Graph.ChoiceCount + batch.ChoiceCount);
        ChoiceKinds = kinds;
        Arrays.Grow(ref Graph.Target, Graph.BranchCount + batch.BranchCount);
        Arrays.Grow(ref Graph.Probability, Graph.BranchCount + batch.BranchCount);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void StoreOpenState(Expansions batch, int place)
    {
        var graph = Graph;
        var table = Table;
        var targets = graph.Target;
        var probabilities = graph.Probability;
        var state = batch.FirstState + place;
        var choice = batch.FirstChoiceOf(place);
        var firstBranch = batch.FirstBranchOf(choice);
        var branch = firstBranch;
        graph.Open(state);
        for (; choice < batch.ChoiceEnd[place]; choice++)
        {
            var at = graph.BranchCount;
            for (var end = batch.BranchEnd[choice]; branch < end; branch++, at++)
            {
                targets[at] = table.Add(batch.KeyOf(branch), batch.Hash[branch]);
                probabilities[at] = batch.Probability[branch];
            }

            graph.BranchCount = at;
            var kind = batch.Kind[choice];
            ChoiceKinds[graph.ChoiceCount] = kind < indexOfSmallKind.Length && indexOfSmallKind[kind] is { } known ? known : IndexOf(kind);
            graph.EndChoice(state, batch.Reward[choice]);
        }

        if (graph.Cost is not null)
        {
            graph.SetLastCosts(batch.Cost.AsSpan(firstBranch..branch));
        }
    }

    /// <summary>A state in which runs end has no choices in the graph. If the batch has any, their successors are only counted.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void StoreEndState(Expansions batch, int place)
    {
        Graph.Status[batch.FirstState + place] = batch.Status[place];
        var end = batch.FirstBranchOf(batch.ChoiceEnd[place]);
        for (var branch = batch.FirstBranchOf(batch.FirstChoiceOf(place)); branch < end; branch++)
        {
            Table.Add(batch.KeyOf(branch), batch.Hash[branch]);
        }
    }

    /// <summary>Whether the limit on states has room for those successors of a state that are new.</summary>
    private bool SuccessorsFit(Expansions batch, int place)
    {
        var first = batch.FirstBranchOf(batch.FirstChoiceOf(place));
        var end = batch.FirstBranchOf(batch.ChoiceEnd[place]);
        var room = (long)budget.MaxStates - ModelStates;
        if (end - first <= room)
        {
            return true;
        }

        var fresh = new StateTable(Layout.Words);
        for (var branch = first; branch < end; branch++)
        {
            if (Table.Find(batch.KeyOf(branch), batch.Hash[branch]) < 0)
            {
                fresh.Add(batch.KeyOf(branch), batch.Hash[branch]);
            }
        }

        return fresh.Count <= room;
    }

    /// <summary>
    /// The place in <see cref="StateSpace.Kinds"/> of one of the model's numbers. A model may number its kinds in the order in which threads
    /// happen to meet them, and these places do not depend on that.
    /// </summary>
    private int IndexOf(int kind)
    {
        if (!indexOfKind.TryGetValue(kind, out var index))
        {
            var described = DescribeKind(kind);
            index = inheritedKinds.GetValueOrDefault(described, KindList.Count);
            indexOfKind[kind] = index;
            if (index == KindList.Count)
            {
                KindList.Add(described);
                ModelKinds.Add(kind);
            }
        }

        if (kind < indexOfSmallKind.Length)
        {
            indexOfSmallKind[kind] = index;
        }

        return index;
    }
}
