namespace Mdp.Core;

/// <summary>1 for a run whose marks meet a condition, and 0 otherwise. The objective's memories give the marks.</summary>
internal sealed record AcceptanceProbability(Acceptance Condition) : Payoff
{
    public override ValueKind Kind => ValueKind.Acceptance;

    public override string Noun => "probability";

    /// <summary>The marks of a stored state.</summary>
    public static ulong MarksOf(StateSpace space, int state)
    {
        var memories = space.Objective.Memories;
        var first = space.Layout.Variables.Count - memories.Count;
        var marks = 0UL;
        for (var i = 0; i < memories.Count; i++)
        {
            marks |= memories[i].MarkAt(space.Layout.Read(space.KeyOf(state), first + i)) is Mark.Now or Mark.ForEver ? 1UL << i : 0;
        }

        return marks;
    }

    /// <summary>
    /// The runs that an optimiser wants. A least probability is 1 less the greatest one of being rejected. That holds under fairness too,
    /// since a fair strategy can imitate any other for as long as it likes.
    /// </summary>
    public Acceptance FavouredBy(Goal goal) => goal.Maximise ? Condition : !Condition;

    /// <summary>Success or failure where the values of the memories have decided, whatever the run does next; otherwise open.</summary>
    public StateStatus StatusAt(IReadOnlyList<Memory> memories, ReadOnlySpan<int> values)
    {
        var known = default(KnownMarks);
        for (var i = 0; i < values.Length; i++)
        {
            known = memories[i].MarkAt(values[i]) switch
            {
                Mark.ForEver => known with { Infinite = known.Infinite | (1UL << i) },
                Mark.NeverAgain => known with { Finite = known.Finite | (1UL << i) },
                _ => known,
            };
        }

        return Condition.Decide(known) switch
        {
            true => StateStatus.Success,
            false => StateStatus.Failure,
            null => StateStatus.Open,
        };
    }
}
