using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// The choices of a decision that come to a node of a tree. The rest is filled in by <see cref="VerdictScorer"/>: which of them are good
/// on either side of a new test, and the gain of each side.
/// </summary>
internal record struct Arrival(int Decision, ulong Choices, ulong GoodOnYes = 0, ulong GoodOnNo = 0, CostPair GainOnYes = default,
    CostPair GainOnNo = default);

/// <summary>Routes a sample's decisions down a tree. It is a stack, with the arrivals of each node on the way above those of its parent.</summary>
internal sealed class Arrivals(DecisionSample sample)
{
    private Arrival[] stack = [];

    public Span<Arrival> this[Range node] => stack.AsSpan(node);

    /// <summary>Starts again at the root of the subtree in view.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Range AtRoot()
    {
        var decisions = sample.Decisions;
        Arrays.Reserve(ref stack, decisions.Length);
        for (var i = 0; i < decisions.Length; i++)
        {
            stack[i] = new Arrival(i, decisions[i].Reaching);
        }

        return 0..decisions.Length;
    }

    /// <summary>The arrivals of one child of a node. They replace those of any node below it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Range AtChild(CompiledTree node, Range here, bool holds)
    {
        var start = here.End.Value;
        var end = start;
        var decisions = sample.Decisions;
        Arrays.Grow(ref stack, (2 * start) - here.Start.Value);
        foreach (ref readonly var arrival in this[here])
        {
            var holding = sample.Holding(decisions[arrival.Decision], node.Feature, node.Threshold);
            stack[end].Decision = arrival.Decision;
            stack[end].Choices = arrival.Choices & (holds ? holding : ~holding);
            end += stack[end].Choices != 0 ? 1 : 0;
        }

        return start..end;
    }
}
