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

    private readonly CompiledExpression[] guards;
    private readonly Node root;

    public GuardIndex(IReadOnlyList<Expression> guards, IReadOnlyList<Variable> variables)
    {
        this.guards = [.. guards.Select(guard => new CompiledExpression(guard, variables, isOneOfMany: guards.Count >= CompiledExpression.Many))];
        root = Build([.. guards.Select((guard, number) => new Entry(number, LimitsOf(guard, depth: 0)))], depth: 0);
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

    private static Limit[] LimitsOf(Expression guard, int depth)
    {
        var limits = new List<Limit>(2);
        foreach (var part in guard.Operator == Operator.And ? guard.Nodes(node => node.Operator == Operator.And) : [guard])
        {
            foreach (var limit in part.Operator == Operator.Or && depth < 3 ? CommonLimits(part, depth) : OwnLimit(part))
            {
                var known = limits.FindIndex(other => other.Variable == limit.Variable);
                if (known < 0)
                {
                    limits.Add(limit);
                }
                else
                {
                    limits[known] = new(limit.Variable, Math.Max(limit.Least, limits[known].Least), Math.Min(limit.Most, limits[known].Most));
                }
            }
        }

        return [.. limits];
    }

    private static Limit[] CommonLimits(Expression alternatives, int depth) =>
        alternatives.Nodes(node => node.Operator == Operator.Or).Where(node => node.Operator != Operator.Or).Select(node => LimitsOf(node, depth + 1))
            .Aggregate((a, b) => [.. a.Join(b, x => x.Variable, y => y.Variable,
                (x, y) => new Limit(x.Variable, Math.Min(x.Least, y.Least), Math.Max(x.Most, y.Most)))]);

    private static Limit[] OwnLimit(Expression part) => part switch
    {
        { Operator: Operator.Variable } => [new(part.Index, 1, 1)],
        { Operator: Operator.Not, Operands: [{ Operator: Operator.Variable } variable] } => [new(variable.Index, 0, 0)],
        { Operands: [{ Operator: Operator.Variable } variable, { IsLiteral: true, Sort: not Sort.Real } value] } =>
            Compared(part.Operator, variable.Index, value.Value.Whole, isMirrored: false),
        { Operands: [{ IsLiteral: true, Sort: not Sort.Real } value, { Operator: Operator.Variable } variable] } =>
            Compared(part.Operator, variable.Index, value.Value.Whole, isMirrored: true),
        _ => [],
    };

    private static Limit[] Compared(Operator op, int variable, long value, bool isMirrored)
    {
        var gap = op is Operator.Less or Operator.Greater ? 1 : 0;
        return op switch
        {
            _ when value != (int)value => [],
            Operator.Equal => [new(variable, value, value)],
            < Operator.Less or > Operator.AtLeast => [],
            _ when (op is Operator.Less or Operator.AtMost) != isMirrored => [new(variable, long.MinValue, value - gap)],
            _ => [new(variable, value + gap, long.MaxValue)],
        };
    }

    private static Node Build(Span<Entry> entries, int depth)
    {
        if (entries.Length <= LeafSize || depth > MostDepth || BestCut(entries) is not { } cut)
        {
            return new Node([.. entries.ToArray().Select(entry => entry.Number)], default, null, null, null, entries.Length);
        }

        var below = MoveToFront(entries, cut, side: -1);
        var above = MoveToFront(entries[below..], cut, side: 1);
        var (low, high) = (Build(entries[..below], depth + 1), Build(entries.Slice(below, above), depth + 1));
        var rest = below + above < entries.Length ? Build(entries[(below + above)..], depth + 1) : null;
        return new Node([], cut, low, high, rest, 1 + Math.Max(low.MostTests, high.MostTests) + (rest?.MostTests ?? 0));
    }

    /// <summary>The cut that leaves most guards of a sample on its smaller side; null if none parts them.</summary>
    private static Cut? BestCut(Span<Entry> entries)
    {
        var (best, bestCount) = ((Cut?)null, 0);
        var stride = Math.Max(1, entries.Length / SampleSize);
        for (var at = 0; at < entries.Length; at += stride)
        {
            foreach (var limit in entries[at].Limits.AsSpan(0, Math.Min(entries[at].Limits.Length, 16)))
            {
                var (cut, below, above) = (new Cut(limit.Variable, limit.Most), 0, 0);
                for (var other = 0; other < entries.Length; other += stride)
                {
                    var side = entries[other].SideOf(cut);
                    (below, above) = (below + (side < 0 ? 1 : 0), above + (side > 0 ? 1 : 0));
                }

                if (Math.Min(below, above) > bestCount)
                {
                    (best, bestCount) = (cut, Math.Min(below, above));
                }
            }
        }

        return best;
    }

    private static int MoveToFront(Span<Entry> entries, Cut cut, int side)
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

    private readonly record struct Limit(int Variable, long Least, long Most);

    private readonly record struct Cut(int Variable, long AtMost);

    private readonly record struct Entry(int Number, Limit[] Limits)
    {
        /// <summary>-1 if the guard can hold only at or below the cut, 1 if only above it, and else 0.</summary>
        public int SideOf(Cut cut)
        {
            foreach (var limit in Limits)
            {
                if (limit.Variable == cut.Variable && (limit.Most <= cut.AtMost || limit.Least > cut.AtMost))
                {
                    return limit.Most <= cut.AtMost ? -1 : 1;
                }
            }

            return 0;
        }
    }

    private sealed record Node(int[] Numbers, Cut Cut, Node? Below, Node? Above, Node? Rest, int MostTests);
}
