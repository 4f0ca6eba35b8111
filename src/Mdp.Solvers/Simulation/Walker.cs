using System.Runtime.CompilerServices;
using MathNet.Numerics.Random;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>What some runs came to, and the branches that were made for them.</summary>
internal record struct Tally(int Won, int CutShort, long Work);

/// <summary>Plays runs of a tree's strategy, and stores no state. Each thread has its own.</summary>
internal sealed class Walker(StateSpace space, Strategy strategy, bool?[] known, Budget budget) : IPolicy
{
    private const int StepsPerPoll = 1024;

    /// <summary>What a step costs beside its branches, in branches. A state of many variables costs more.</summary>
    private readonly int workPerStep = 4 + (space.Layout.Variables.Count / 8);
    private readonly StateExpander expander = new(space, budget);
    private readonly Expansions choices = new(space.Layout.Words);
    private readonly BoundTree? tree = strategy.Tree?.Invoke(Vocabulary.Of(space));
    private readonly Dictionary<int, (ChoiceKind Kind, int[] Levels)> kinds = [];
    private readonly ulong[] key = new ulong[space.Layout.Words];
    private readonly int[] values = new int[space.Layout.Variables.Count];
    private readonly Goal goal = space.Goal;
    private int[] played = [];

    public Tally Walk(int runs, int maxSteps, int seed)
    {
        var random = new Xoshiro256StarStar(seed, threadSafe: false);
        var tally = default(Tally);
        for (var run = 0; run < runs && !budget.IsSpent; run++)
        {
            var isWon = Run(random, maxSteps, ref tally);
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
    private bool? Run(Xoshiro256StarStar random, int maxSteps, ref Tally tally)
    {
        space.KeyOf(0).CopyTo(key);
        var spent = 0L;
        for (var step = 1; step <= maxSteps && (step % StepsPerPoll != 0 || !budget.IsSpent); step++)
        {
            if (space.NumberOf(key) is { } stored && known[stored] is { } outcome)
            {
                return outcome;
            }

            expander.Expand(key, 0, choices);
            tally.Work += workPerStep + choices.BranchCount;
            if (choices.Status[0] != StateStatus.Open)
            {
                return choices.Status[0] == StateStatus.Success;
            }

            space.Layout.Unpack(key, values);
            var among = Play.Among(this, 0, 0, choices.ChoiceCount, ref played);
            if (Stays(among))
            {
                return goal.Kind == ValueKind.Safety;
            }

            var branch = Draw(among[random.Next(among.Length)], random.NextDouble());
            spent += space.OmittedMemory?.CostOf(choices.Cost, branch) ?? 0;
            if (spent > space.OmittedMemory?.Limit)
            {
                return goal.Payoff.AtMiss == StateStatus.Success;
            }

            choices.KeyOf(branch).CopyTo(key);
        }

        return null;
    }

    /// <summary>Whether these choices all lead back to the state, so that the run stays there for ever.</summary>
    private bool Stays(ReadOnlySpan<int> among)
    {
        foreach (var choice in among)
        {
            for (var branch = choices.FirstBranchOf(choice); branch < choices.BranchEnd[choice]; branch++)
            {
                if (!choices.KeyOf(branch).SequenceEqual(key))
                {
                    return false;
                }
            }
        }

        return true;
    }

    /// <summary>The branch of a choice for a uniform random number.</summary>
    private int Draw(int choice, double random)
    {
        var branch = choices.FirstBranchOf(choice);
        while (branch < choices.BranchEnd[choice] - 1 && random >= choices.Probability[branch])
        {
            random -= choices.Probability[branch++];
        }

        return branch;
    }
}
