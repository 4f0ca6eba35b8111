using System.Runtime.CompilerServices;

namespace Mdp.Core;

/// <summary>Asks the model and the objective about states. Each thread has its own.</summary>
internal sealed class StateExpander(StateSpace space, Budget budget)
{
    private readonly ChoiceWriter writer = new(space.Model, space.Layout);
    private readonly Objective objective = space.Objective;
    private readonly int[] values = new int[space.Layout.Variables.Count];
    private readonly int[] successor = new int[space.Layout.Variables.Count];
    private readonly Memory[] memories = [.. space.Objective.Memories];
    private readonly RewardCounter? spending = space.Objective.Deadline?.Reward;
    private readonly StateStatus atTarget = space.Goal.Payoff.AtTarget;
    private readonly StateStatus atMiss = space.Goal.Payoff.AtMiss;
    private readonly ChoiceReward? reward = space.Objective.Reward;
    private readonly ulong[] key = new ulong[space.Layout.Words];
    private readonly StateLayout layout = space.Layout;
    private readonly bool passesEndStates = space.PassesEndStates;
    private readonly int width = space.Model.Variables.Count;
    private readonly bool isChain = space.Model is ISourceModel { IsChain: true };
    private readonly ChoiceReward? weight = (space.Model as IWeightedChain)?.Weight;
    private readonly bool staysInDeadlock = space.Objective.StaysInDeadlock;
    private readonly ulong[]? endKey = space.Layout.EndKey(space.KeyOf(0));
    private readonly double endsPerStep = space.Goal.Payoff.EndsPerStep;

    /// <summary>Without a step counter in the states, each holds its reward for the solver that counts.</summary>
    private readonly bool earnsOnlyAtEnd = space.Goal.Payoff.EarnsOnlyAtEnd && space.Objective.Deadline is null;

    /// <summary>Expands consecutive states; fewer, if the budget runs out.</summary>
    /// <remarks>The space's fields share cache lines with counters that another thread is writing, so they are read once for a batch.</remarks>
    public void Expand(int first, int count, Expansions into) => Expand(space.KeysOf(first, count), first, into);

    /// <summary>Expands states by their keys, whether they are stored or not.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Expand(ReadOnlySpan<ulong> keys, int first, Expansions into)
    {
        into.Clear(first);
        for (var at = 0; at < keys.Length && ((into.StateCount & 15) != 15 || !budget.IsSpent); at += key.Length)
        {
            for (var word = 0; word < key.Length; word++)
            {
                key[word] = keys[at + word];
            }

            layout.Unpack(key, values);
            var status = Classify();

            // An end state is expanded too, so that a fault in it is reported by every engine.
            var (firstChoice, firstBranch) = (into.ChoiceCount, into.BranchCount);
            writer.Expand(values.AsSpan(0, width), key, into);
            if (status != StateStatus.Open && !passesEndStates)
            {
                (into.ChoiceCount, into.BranchCount) = (firstChoice, firstBranch);
            }

            if (status == StateStatus.Open && staysInDeadlock && into.ChoiceCount == firstChoice)
            {
                AddSureChoice(into, key);
            }

            if (memories.Length > 0 || spending is not null)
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

    private static void AddSureChoice(Expansions into, ulong[] to)
    {
        into.AddChoice(RewardStructure.Staying);
        into.AddBranch(1, to);
        into.BranchEnd[into.ChoiceCount - 1] = into.BranchCount;
    }

    /// <summary>Makes a chain's enabled choices into one, each with its share of their weights.</summary>
    private void Mix(Expansions into, int firstChoice, int branch)
    {
        var (total, earned) = (0.0, 0.0);
        for (var choice = firstChoice; choice < into.ChoiceCount; choice++)
        {
            total += weight?.Invoke(values.AsSpan(0, width), into.Kind[choice]) ?? 1;
        }

        for (var choice = firstChoice; choice < into.ChoiceCount; choice++)
        {
            var own = weight?.Invoke(values.AsSpan(0, width), into.Kind[choice]) ?? 1;
            earned += own * into.Reward[choice];
            for (; branch < into.BranchEnd[choice]; branch++)
            {
                into.Probability[branch] = Math.Max(into.Probability[branch] * own / total, double.Epsilon);
            }
        }

        (into.Reward[firstChoice], into.BranchEnd[firstChoice]) = (earned / total, into.BranchCount);
        (into.ChoiceCount, into.IsMixed) = (firstChoice + 1, true);
    }

    /// <summary>Gives each choice a last branch to the state in which runs end. The others move up to make room.</summary>
    private void Discount(Expansions into, int firstChoice, int firstBranch)
    {
        var from = into.BranchCount - 1;
        for (var choice = firstChoice; choice < into.ChoiceCount; choice++)
        {
            into.AddBranch(0, key);
        }

        for (var (choice, to) = (into.ChoiceCount - 1, into.BranchCount - 1); choice >= firstChoice; choice--)
        {
            into.BranchEnd[choice] = to + 1;
            endKey.CopyTo(into.KeyOf(to));
            into.Probability[to--] = endsPerStep;
            for (var start = choice > firstChoice ? into.BranchEnd[choice - 1] : firstBranch; from >= start; from--, to--)
            {
                into.KeyOf(from).CopyTo(into.KeyOf(to));
                into.Probability[to] = Math.Max(into.Probability[from] * (1 - endsPerStep), double.Epsilon);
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
            AddSureChoice(into, endKey!);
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
        var state = values.AsSpan(0, width);
        var (counts, isLastChance) = (true, false);
        for (var i = 0; i < memories.Length; i++)
        {
            var window = memories[i].WindowAt(values[width + i]);
            counts &= window is Window.Open or Window.Closing;
            isLastChance |= window is Window.Closing or Window.Closed;
        }

        if (counts && objective.Target(state))
        {
            return atTarget;
        }

        return objective.Allowed?.Invoke(state) == false || isLastChance ? atMiss : StateStatus.Open;
    }

    /// <summary>Moves each memory on, in the key of each successor, or notes what the branch costs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Remember(Expansions into, int firstChoice, int branch)
    {
        Arrays.Grow(ref into.Cost, spending is null ? 0 : into.BranchCount);
        for (var choice = firstChoice; choice < into.ChoiceCount; choice++)
        {
            for (var start = branch; branch < into.BranchEnd[choice]; branch++)
            {
                var next = into.KeyOf(branch);
                var transition = new Transition(values.AsSpan(0, width), into.Kind[choice], branch - start, next, layout, successor);
                for (var i = 0; i < memories.Length; i++)
                {
                    layout.TryWrite(next, width + i, memories[i].Next(values[width + i], transition));
                }

                if (spending is not null)
                {
                    into.Cost[branch] = spending.Next(0, transition);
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
            if (!Rewards.IsValid(earned))
            {
                var complaint = earned < 0 && space.Goal.Payoff is FiniteReward
                    ? "a reward is below the least that was given for it"
                    : Rewards.Complaint(earned);
                throw writer.Fault(into.Kind[choice] == RewardStructure.Staying
                    ? complaint
                    : $"{complaint}, for the choice '{space.Model.Describe(into.Kind[choice])}'");
            }
        }
    }
}

/// <summary>Which rewards are refused, and in what words.</summary>
internal static class Rewards
{
    /// <summary>Sums of rewards up to this cannot overflow.</summary>
    private const double Greatest = 1e150;

    public static bool IsValid(double reward) => reward is >= 0 and <= Greatest;

    public static string Complaint(double reward) =>
        $"{(double.IsNaN(reward) ? "a NaN" : double.IsInfinity(reward) ? "an infinite" : reward < 0 ? "a negative" : "such a large")} "
        + $"reward ({Numbers.Exact(reward)}) is not supported";
}
