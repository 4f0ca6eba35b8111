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
    private readonly StateStatus atTarget = space.Goal.Payoff.AtTarget;
    private readonly StateStatus atMiss = space.Goal.Payoff.AtMiss;
    private readonly ChoiceReward? reward = space.Objective.Reward;
    private readonly ulong[] key = new ulong[space.Layout.Words];
    private readonly StateLayout layout = space.Layout;
    private readonly bool passesEndStates = space.PassesEndStates;
    private readonly int width = space.Model.Variables.Count;
    private readonly bool isChain = space.Model is ISourceModel { IsChain: true };

    /// <summary>Expands consecutive states; fewer, if the budget runs out.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Expand(int first, int count, Expansions into)
    {
        // The space's fields share cache lines with counters that another thread is writing, so they are read once for a whole batch.
        var keys = space.KeysOf(first, count);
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

            if (memories.Length > 0)
            {
                Remember(into, firstChoice, firstBranch);
            }

            if (status == StateStatus.Open && reward is not null)
            {
                AddRewards(reward, into, firstChoice);
            }

            if (isChain && into.ChoiceCount - firstChoice > 1)
            {
                Mix(into, firstChoice, firstBranch);
            }

            into.EndState(status);
        }

        for (var branch = 0; branch < into.BranchCount; branch++)
        {
            into.Hash[branch] = StateTable.Hash(into.KeyOf(branch));
        }
    }

    private static void Mix(Expansions into, int firstChoice, int firstBranch)
    {
        var count = into.ChoiceCount - firstChoice;
        for (var branch = firstBranch; branch < into.BranchCount; branch++)
        {
            into.Probability[branch] = Math.Max(into.Probability[branch] / count, double.Epsilon);
        }

        var total = 0.0;
        foreach (var reward in into.Reward.AsSpan(firstChoice, count))
        {
            total += reward;
        }

        (into.Reward[firstChoice], into.BranchEnd[firstChoice], into.ChoiceCount) = (total / count, into.BranchCount, firstChoice + 1);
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

    /// <summary>Moves each memory on, in the key of each successor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Remember(Expansions into, int firstChoice, int branch)
    {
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
                throw writer.Fault($"{Rewards.Complaint(earned)}, for the choice '{space.Model.Describe(into.Kind[choice])}'");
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
