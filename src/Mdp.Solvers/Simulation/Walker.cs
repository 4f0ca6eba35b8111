using System.Runtime.CompilerServices;
using MathNet.Numerics.Random;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>What some runs came to, and the branches that were made for them.</summary>
internal record struct Tally(int Won, int CutShort, long Work);

/// <summary>Plays runs of a tree's strategy, and stores no state. Each thread has its own.</summary>
internal sealed class Walker(StateSpace space, Strategy strategy, bool?[] known, Budget budget) : IPolicy
{
    private readonly StateExpander expander = new(space, budget);
    private readonly Expansions choices = new(space.Layout.Words);
    private readonly BoundTree? tree = strategy.Tree?.Invoke(Vocabulary.Of(space));
    private readonly Dictionary<int, (ChoiceKind Kind, int[] Levels)> kinds = [];
    private readonly ulong[] key = new ulong[space.Layout.Words];
    private readonly int[] values = new int[space.Layout.Variables.Count];
    private readonly Goal goal = space.Goal;
    private int[] played = [];

    public Tally Walk(int runs, int mostSteps, int seed)
    {
        var (random, tally) = (new Xoshiro256StarStar(seed, threadSafe: false), default(Tally));
        for (var run = 0; run < runs && !budget.IsSpent; run++)
        {
            var isWon = Run(random, mostSteps, ref tally);
            tally.Won += isWon == true ? 1 : 0;
            tally.CutShort += isWon is null ? 1 : 0;
        }

        return tally;
    }

    bool IPolicy.IsGood(int state, int choice)
    {
        if (!kinds.TryGetValue(choices.Kind[choice], out var own))
        {
            var kind = space.Model.Describe(choices.Kind[choice]);
            kinds[choices.Kind[choice]] = own = (kind, tree?.LevelsOf(kind) ?? []);
        }

        return tree?.IsGood(values, own.Kind, own.Levels) ?? true;
    }

    /// <summary>Whether a run is won; null if it is cut short.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool? Run(Xoshiro256StarStar random, int mostSteps, ref Tally tally)
    {
        space.KeyOf(0).CopyTo(key);
        for (var (step, spent) = (0, 0L); step < mostSteps && ((step & 1023) != 1023 || !budget.IsSpent); step++)
        {
            if (space.NumberOf(key) is { } stored && known[stored] is { } outcome)
            {
                return outcome;
            }

            expander.Expand(key, 0, choices);
            tally.Work += 4 + choices.BranchCount + (values.Length / 8);
            if (choices.Status[0] != StateStatus.Open)
            {
                return goal.ValueOf(choices.Status[0]).Lower == 1;
            }

            space.Layout.Unpack(key, values);
            var among = Play.Among(this, 0, 0, choices.ChoiceCount, ref played);
            if (Stays(among))
            {
                return goal.Stay == 1;
            }

            var branch = Draw(among[random.Next(among.Length)], random.NextDouble());
            if (space.Objective.Deadline is { } deadline && (spent += deadline.CostOf(choices.Cost, branch)) > deadline.Most)
            {
                return goal.ValueOf(goal.Payoff.AtMiss).Lower == 1;
            }

            choices.KeyOf(branch).CopyTo(key);
        }

        return null;
    }

    private int FirstBranchOf(int choice) => choice == 0 ? 0 : choices.BranchEnd[choice - 1];

    private bool Stays(ReadOnlySpan<int> among)
    {
        foreach (var choice in among)
        {
            for (var branch = FirstBranchOf(choice); branch < choices.BranchEnd[choice]; branch++)
            {
                if (!choices.KeyOf(branch).SequenceEqual(key))
                {
                    return false;
                }
            }
        }

        return true;
    }

    private int Draw(int choice, double dice)
    {
        var branch = FirstBranchOf(choice);
        while (branch < choices.BranchEnd[choice] - 1 && (dice -= choices.Probability[branch]) >= 0)
        {
            branch++;
        }

        return branch;
    }
}
