using System.Runtime.CompilerServices;

namespace Mdp.Core;

/// <summary>The choices of some consecutive states, with successors still as packed keys. A reusable buffer.</summary>
internal sealed class Expansions(int words)
{
    public StateStatus[] Status = [];
    public int[] ChoiceEnd = [];
    public int[] Kind = [];
    public int[] BranchEnd = [];
    public double[] Reward = [];
    public double[] Probability = [];
    public int[] Cost = [];
    public ulong[] Keys = [];
    public uint[] Hash = [];
    public int FirstState;
    public int StateCount;
    public int ChoiceCount;
    public int BranchCount;
    public bool IsMixed;

    /// <summary>Keeps the counters of two buffers, which two threads write, out of one cache line.</summary>
    public InlineArray16<long> Padding { get; }

    public void Clear(int firstState)
    {
        FirstState = firstState;
        StateCount = ChoiceCount = BranchCount = 0;
    }

    public void EndState(StateStatus status)
    {
        Arrays.Grow(ref Status, StateCount + 1);
        Arrays.Grow(ref ChoiceEnd, StateCount + 1);
        Status[StateCount] = status;
        ChoiceEnd[StateCount] = ChoiceCount;
        StateCount++;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddChoice(int kind)
    {
        if (ChoiceCount == Kind.Length)
        {
            Arrays.Grow(ref Kind, ChoiceCount + 1);
            Arrays.Grow(ref BranchEnd, Kind.Length);
            Arrays.Grow(ref Reward, Kind.Length);
        }

        Kind[ChoiceCount++] = kind;
    }

    /// <summary>Adds a branch and returns its key, which starts as <paramref name="key"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<ulong> AddBranch(double probability, ulong[] key)
    {
        if (BranchCount == Probability.Length)
        {
            Arrays.Grow(ref Probability, BranchCount + 1);
            Arrays.Grow(ref Hash, Probability.Length);
            Arrays.Grow(ref Keys, Probability.Length * words);
        }

        Probability[BranchCount] = probability;
        var copy = KeyOf(BranchCount++);
        for (var i = 0; i < key.Length; i++)
        {
            copy[i] = key[i];
        }

        return copy;
    }

    /// <summary>Removes some of the last choices by their kind, before they have rewards or costs. The others move down.</summary>
    public void RemoveChoices(int firstChoice, int firstBranch, Func<int, bool> isRemoved)
    {
        var endChoice = ChoiceCount;
        ChoiceCount = firstChoice;
        BranchCount = firstBranch;
        var branch = firstBranch;
        for (var choice = firstChoice; choice < endChoice; choice++)
        {
            if (isRemoved(Kind[choice]))
            {
                branch = BranchEnd[choice];
                continue;
            }

            for (; branch < BranchEnd[choice]; branch++)
            {
                KeyOf(branch).CopyTo(KeyOf(BranchCount));
                Probability[BranchCount++] = Probability[branch];
            }

            Kind[ChoiceCount] = Kind[choice];
            BranchEnd[ChoiceCount++] = BranchCount;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<ulong> KeyOf(int branch) => Keys.AsSpan(branch * words, words);
}
