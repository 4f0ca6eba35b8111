using Mdp.Core;

namespace Mdp.Formats;

/// <summary>
/// Finds the guards that hold among very many. Each guard confines some variables to intervals, and a tree of thresholds sorts the guards into
/// those that lie below, those that lie above, and the rest. Thread-safe.
/// </summary>
internal sealed class GuardIndex
{
    private const int LeafSize = 2;
    private const int SampleSize = 15;
    private const int MostDepth = 200;

    /// <summary>How many of a guard's limits are tried as cuts.</summary>
    private const int MostCutsPerGuard = 16;

    private readonly CompiledExpression[] guards;
    private readonly Node root;

    public GuardIndex(IReadOnlyList<Expression> guards, IReadOnlyList<Variable> variables)
    {
        this.guards = [.. guards.Select(guard => new CompiledExpression(guard, variables, isOneOfMany: guards.Count >= CompiledExpression.Many))];
        root = Build([.. guards.Select((guard, number) => new Entry(number, VariableLimit.Of(guard)))], depth: 0);
    }

    /// <summary>The most guards and thresholds that one state is tested against.</summary>
    public int MostTests => root.MostTests;

    /// <summary>Writes the numbers of the guards that hold, rising, and returns how many. There must be room for <see cref="MostTests"/>.</summary>
    public int List(ReadOnlySpan<int> state, Span<int> holding)
    {
        var count = Collect(root, state, holding, 0);
        holding[..count].Sort();
        return count;
    }

    private static Node Build(Span<Entry> entries, int depth)
    {
        if (entries.Length <= LeafSize || depth > MostDepth || BestCut(entries) is not { } cut)
        {
            return new Node([.. entries.ToArray().Select(entry => entry.Number)], default, null, null, null, entries.Length);
        }

        var below = MoveToFront(entries, cut, Side.Below);
        var above = MoveToFront(entries[below..], cut, Side.Above);
        var low = Build(entries[..below], depth + 1);
        var high = Build(entries.Slice(below, above), depth + 1);
        var rest = below + above < entries.Length ? Build(entries[(below + above)..], depth + 1) : null;
        return new Node([], cut, low, high, rest, 1 + Math.Max(low.MostTests, high.MostTests) + (rest?.MostTests ?? 0));
    }

    /// <summary>The cut that leaves most guards of a sample on its smaller side; null if none parts them.</summary>
    private static Cut? BestCut(Span<Entry> entries)
    {
        Cut? best = null;
        var bestCount = 0;
        var stride = Math.Max(1, entries.Length / SampleSize);
        for (var at = 0; at < entries.Length; at += stride)
        {
            foreach (var limit in entries[at].Limits.AsSpan(0, Math.Min(entries[at].Limits.Length, MostCutsPerGuard)))
            {
                var cut = new Cut(limit.Variable, limit.Most);
                var count = CountOnSmallerSide(entries, cut, stride);
                if (count > bestCount)
                {
                    best = cut;
                    bestCount = count;
                }
            }
        }

        return best;
    }

    private static int CountOnSmallerSide(Span<Entry> entries, Cut cut, int stride)
    {
        var below = 0;
        var above = 0;
        for (var at = 0; at < entries.Length; at += stride)
        {
            var side = entries[at].SideOf(cut);
            below += side == Side.Below ? 1 : 0;
            above += side == Side.Above ? 1 : 0;
        }

        return Math.Min(below, above);
    }

    private static int MoveToFront(Span<Entry> entries, Cut cut, Side side)
    {
        var count = 0;
        for (var at = 0; at < entries.Length; at++)
        {
            if (entries[at].SideOf(cut) == side)
            {
                (entries[count], entries[at]) = (entries[at], entries[count]);
                count++;
            }
        }

        return count;
    }

    private int Collect(Node start, ReadOnlySpan<int> state, Span<int> holding, int count)
    {
        var node = start;
        for (; node.Below is not null; node = state[node.Cut.Variable] <= node.Cut.AtMost ? node.Below : node.Above!)
        {
            count = node.Rest is null ? count : Collect(node.Rest, state, holding, count);
        }

        foreach (var number in node.Numbers)
        {
            if (guards[number].Holds(state))
            {
                holding[count++] = number;
            }
        }

        return count;
    }

    /// <summary>Where a guard can hold: at or below a cut, above it, or on both sides.</summary>
    private enum Side
    {
        Below,
        Above,
        Both,
    }

    private readonly record struct Cut(int Variable, long AtMost);

    private readonly record struct Entry(int Number, VariableLimit[] Limits)
    {
        public Side SideOf(Cut cut)
        {
            foreach (var limit in Limits)
            {
                if (limit.Variable == cut.Variable && (limit.Most <= cut.AtMost || limit.Least > cut.AtMost))
                {
                    return limit.Most <= cut.AtMost ? Side.Below : Side.Above;
                }
            }

            return Side.Both;
        }
    }

    /// <summary>A leaf with the numbers of its guards, or a cut with the guards below it, above it and on both sides.</summary>
    private sealed record Node(int[] Numbers, Cut Cut, Node? Below, Node? Above, Node? Rest, int MostTests);
}
