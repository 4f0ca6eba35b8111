using System.Runtime.CompilerServices;

namespace Mdp.Core;

/// <summary>The rule that turns good and bad into play: the good choices, or all where none is good, each with the same probability.</summary>
internal static class Play
{
    /// <summary>The rule on sets of choices that are bit masks. It has no jump, since hot loops call it on sets that follow no pattern.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Among(ulong good, ulong all) => good | (all & (ulong)-(good == 0 ? 1L : 0));

    /// <summary>
    /// The rule for several strategies at once, each a bit: those that play a choice, from those that call it good and those that call any good.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int ByWhom(int good, int anyGood) => good | ~anyGood;

    /// <summary>
    /// The choices that a policy plays, of those from <paramref name="first"/> to before <paramref name="end"/>. They stand in
    /// <paramref name="buffer"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<int> Among<TPolicy>(TPolicy policy, int state, int first, int end, ref int[] buffer)
        where TPolicy : IPolicy, allows ref struct
    {
        Arrays.Grow(ref buffer, end - first);
        var count = 0;

        // A state's only choice is played whatever the policy says, so it is not asked.
        for (var choice = first; choice < end && end - first > 1; choice++)
        {
            buffer[count] = choice;
            count += policy.IsGood(state, choice) ? 1 : 0;
        }

        if (count == 0)
        {
            for (var choice = first; choice < end; choice++)
            {
                buffer[count++] = choice;
            }
        }

        return buffer.AsSpan(0, count);
    }

    /// <summary>The choices that a policy plays in a state of a graph.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<int> In(SparseMdp graph, int state, IPolicy policy, ref int[] buffer) =>
        Among(policy, state, graph.First[state], graph.End[state], ref buffer);

    /// <summary>The rule on choices that belong to no state space.</summary>
    public static EnabledChoice[] Among(IReadOnlyList<ChoiceKind> kinds, Func<int, bool> isGood)
    {
        int[] buffer = [];
        return [.. Among(new ByIndex(isGood), 0, 0, kinds.Count, ref buffer).ToArray().Select(index => new EnabledChoice(index, kinds[index]))];
    }

    private readonly struct ByIndex(Func<int, bool> isGood) : IPolicy
    {
        public bool IsGood(int state, int choice) => isGood(choice);
    }
}
