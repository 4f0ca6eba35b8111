using System.Runtime.CompilerServices;

namespace Mdp.Core;

/// <summary>Asks the model and the objective about states. Each thread has its own.</summary>
internal sealed class StateExpander(StateSpace space, Budget budget)
{
    private const int StatesPerPoll = 16;

    private readonly ChoiceWriter writer = new(space.Model, space.Layout);
    private readonly Objective objective = space.Objective;
    private readonly int[] values = new int[space.Layout.Variables.Count];
    private readonly int[] successor = new int[space.Layout.Variables.Count];
    private readonly Memory[] memories = [.. space.Objective.Memories];
    private readonly RewardCounter? omittedCounter = space.OmittedMemory as RewardCounter;
    private readonly AcceptanceProbability? acceptance = space.Goal.Payoff as AcceptanceProbability;
    private readonly StateStatus atTarget = space.Goal.Payoff.AtTarget;
    private readonly StateStatus atMiss = space.Goal.Payoff.AtMiss;
    private readonly ChoiceReward? reward = space.Objective.Reward;
    private readonly bool keepsSigns = space.Goal.Payoff.KeepsSigns;
    private readonly ulong[] key = new ulong[space.Layout.Words];
    private readonly StateLayout layout = space.Layout;
    private readonly bool passesEndStates = space.PassesEndStates;
    private readonly int width = space.Model.Variables.Count;
    private readonly bool isChain = space.Model is ISourceModel { IsChain: true };
    private readonly ChoiceReward? weight = (space.Model as IWeightedChain)?.Weight;
    private readonly bool staysInDeadlock = space.Objective.StaysInDeadlock;
    private readonly ulong[]? endKey = space.Layout.EndKey(space.KeyOf(0));
    private readonly double endsPerStep = space.Goal.Payoff.EndsPerStep;
    private readonly double continuesPerStep = space.Goal.Payoff.ContinuesPerStep;

    /// <summary>Without a step counter in the states, each holds its reward for the solver that counts.</summary>
    private readonly bool earnsOnlyAtEnd = space.Goal.Payoff.EarnsOnlyAtEnd && space.OmittedMemory is null;

    /// <summary>Expands consecutive states; fewer, if the budget runs out.</summary>
    /// <remarks>The space's fields share cache lines with counters that another thread is writing, so they are read once for a batch.</remarks>
    public void Expand(int first, int count, Expansions into) => Expand(space.KeysOf(first, count), first, into);

    /// <summary>Expands states by their keys, whether they are stored or not.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Expand(ReadOnlySpan<ulong> keys, int first, Expansions into)
    {
        into.Clear(first);
        for (var at = 0; at < keys.Length; at += key.Length)
        {
            if (into.StateCount % StatesPerPoll == StatesPerPoll - 1 && budget.IsSpent)
            {
                break;
            }

            for (var word = 0; word < key.Length; word++)
            {
                key[word] = keys[at + word];
            }

            layout.Unpack(key, values);
            var status = Classify();

            // An end state is expanded too, so that a fault in it is reported by every engine.
            var firstChoice = into.ChoiceCount;
            var firstBranch = into.BranchCount;
            writer.Expand(values.AsSpan(0, width), key, into);
            if (writer.HasLostLastChoice && status == StateStatus.Open && objective.ReadsDeadlocks)
            {
                status = StatusOfNewDeadlock();
            }

            if (status != StateStatus.Open && !passesEndStates)
            {
                into.ChoiceCount = firstChoice;
                into.BranchCount = firstBranch;
            }

            if (status == StateStatus.Open && staysInDeadlock && into.ChoiceCount == firstChoice)
            {
                AddStayingChoice(into, key);
            }

            if (memories.Length > 0 || omittedCounter is not null)
            {
                Remember(into, firstChoice, firstBranch);
            }

            if (reward is not null)
            {
                status = Earn(status, into, firstChoice);
            }

            if (isChain && into.ChoiceCount - firstChoice > 1)
            {
                Mix(into, firstChoice, firstBranch);
            }

            if (endsPerStep > 0)
            {
                Discount(into, firstChoice, firstBranch);
            }

            into.EndState(status);
        }

        for (var branch = 0; branch < into.BranchCount; branch++)
        {
            into.Hash[branch] = StateTable.Hash(into.KeyOf(branch));
        }
    }

    private static void AddStayingChoice(Expansions into, ulong[] to)
    {
        into.AddChoice(RewardStructure.Staying);
        into.AddBranch(1, to);
        into.BranchEnd[into.ChoiceCount - 1] = into.BranchCount;
    }

    /// <summary>
    /// Where an edit has left a state with no choice, a label for deadlocks is wrong about it.
    /// An objective that reads one ends the run there, in the way that is best for the optimiser.
    /// </summary>
    private StateStatus StatusOfNewDeadlock()
    {
        var goal = objective.Goal;
        return goal.IsBetter(goal.ValueOf(StateStatus.Failure).Lower, goal.ValueOf(StateStatus.Success).Lower)
            ? StateStatus.Failure
            : StateStatus.Success;
    }

    /// <summary>Makes a chain's enabled choices into one, each with its share of their weights.</summary>
    private void Mix(Expansions into, int firstChoice, int branch)
    {
        var total = 0.0;
        for (var choice = firstChoice; choice < into.ChoiceCount; choice++)
        {
            total += WeightOf(into.Kind[choice]);
        }

        var earned = 0.0;
        for (var choice = firstChoice; choice < into.ChoiceCount; choice++)
        {
            var own = WeightOf(into.Kind[choice]);
            earned += own * into.Reward[choice];
            for (; branch < into.BranchEnd[choice]; branch++)
            {
                into.Probability[branch] = Math.Max(into.Probability[branch] * own / total, double.Epsilon);
            }
        }

        if (keepsSigns)
        {
            NoteCancelling(into.Reward.AsSpan(firstChoice..into.ChoiceCount));
        }

        into.Reward[firstChoice] = earned / total;
        into.BranchEnd[firstChoice] = into.BranchCount;
        into.ChoiceCount = firstChoice + 1;
        into.IsMixed = true;
    }

    private double WeightOf(int kind) => weight?.Invoke(values.AsSpan(0, width), kind) ?? 1;

    private void NoteCancelling(ReadOnlySpan<double> rewards)
    {
        var range = Interval.Point(0);
        foreach (var own in rewards)
        {
            range = range.Join(Interval.Point(own));
        }

        if (range.Lower < 0 && range.Upper > 0)
        {
            space.NoteCancelled(range.Width);
        }
    }

    /// <summary>Gives each choice a last branch to the state in which runs end. The others move up to make room, the last one first.</summary>
    private void Discount(Expansions into, int firstChoice, int firstBranch)
    {
        var from = into.BranchCount - 1;
        for (var choice = firstChoice; choice < into.ChoiceCount; choice++)
        {
            into.AddBranch(0, key);
        }

        var to = into.BranchCount - 1;
        for (var choice = into.ChoiceCount - 1; choice >= firstChoice; choice--)
        {
            into.BranchEnd[choice] = to + 1;
            endKey.CopyTo(into.KeyOf(to));
            into.Probability[to--] = endsPerStep;
            for (var start = choice > firstChoice ? into.BranchEnd[choice - 1] : firstBranch; from >= start; from--, to--)
            {
                into.KeyOf(from).CopyTo(into.KeyOf(to));
                into.Probability[to] = Math.Max(into.Probability[from] * continuesPerStep, double.Epsilon);
            }
        }
    }

    /// <summary>Gives the choices their rewards. Where only the last state earns, it takes one more step to do so, and is open.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private StateStatus Earn(StateStatus status, Expansions into, int firstChoice)
    {
        if (earnsOnlyAtEnd && status == StateStatus.Open)
        {
            into.Reward.AsSpan(firstChoice..into.ChoiceCount).Clear();
            return status;
        }

        if (earnsOnlyAtEnd)
        {
            AddStayingChoice(into, endKey!);
            status = StateStatus.Open;
        }

        if (status == StateStatus.Open)
        {
            AddRewards(reward!, into, firstChoice);
        }

        return status;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private StateStatus Classify()
    {
        // Fairness asks something of every run to its end, so under it none ends.
        if (acceptance is not null)
        {
            return objective.Fairness is null ? acceptance.StatusAt(memories, values.AsSpan(width)) : StateStatus.Open;
        }

        return PathCondition.HasReached(objective.Target, objective.Allowed, memories, values.AsSpan(0, width), values.AsSpan(width)) switch
        {
            true => atTarget,
            false => atMiss,
            null => StateStatus.Open,
        };
    }

    /// <summary>Moves each memory on, in the key of each successor, or notes what the branch costs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Remember(Expansions into, int firstChoice, int branch)
    {
        Arrays.Grow(ref into.Cost, omittedCounter is null ? 0 : into.BranchCount);
        for (var choice = firstChoice; choice < into.ChoiceCount; choice++)
        {
            for (var start = branch; branch < into.BranchEnd[choice]; branch++)
            {
                var next = into.KeyOf(branch);
                var transition = new Transition(values.AsSpan(0, width), into.Kind[choice], branch - start, next, layout, successor);
                transition.Advance(memories, values.AsSpan(width));
                if (omittedCounter is not null)
                {
                    into.Cost[branch] = omittedCounter.Next(0, transition);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddRewards(ChoiceReward reward, Expansions into, int firstChoice)
    {
        for (var choice = firstChoice; choice < into.ChoiceCount; choice++)
        {
            var earned = into.Reward[choice] = reward(values.AsSpan(0, width), into.Kind[choice]);
            if (!Rewards.IsValid(keepsSigns ? Math.Abs(earned) : earned))
            {
                var complaint = earned < 0 && Rewards.IsValid(-earned)
                    ? "a reward is below the least that was given for it"
                    : Rewards.Complaint(earned);
                throw writer.Fault(into.Kind[choice] == RewardStructure.Staying
                    ? complaint
                    : $"{complaint}, for the choice '{space.Model.Describe(into.Kind[choice])}'");
            }
        }
    }
}
