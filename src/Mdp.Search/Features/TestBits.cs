using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// Runs a tree on all choices of a regret MDP, 256 at a time. A feature is stored with one bit for each choice and binary digit of its ranks,
/// once a tree has tested it. Thread-safe.
/// </summary>
internal sealed class TestBits(RegretMdp mdp, FeatureTable features)
{
    private const int BlockBits = 256;

    private readonly Digits?[] digits = new Digits?[features.ColumnCount + features.FlagCount];

    /// <summary>How many vectors hold a bit for each choice, with room to read a word past the last.</summary>
    public int Blocks { get; } = (mdp.Graph.ChoiceCount / BlockBits) + 2;

    /// <summary>Sets the bits of the choices that a tree calls good. Those of a node without a decision mean nothing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Judge(CompiledTree tree, Span<Vector256<ulong>> good)
    {
        for (var block = 0; block < good.Length; block++)
        {
            good[block] = GoodAmong(Vector256<ulong>.AllBitsSet, tree, block);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Vector256<ulong> GoodAmong(Vector256<ulong> choices, CompiledTree tree, int block)
    {
        var good = Vector256<ulong>.Zero;
        for (; !tree.IsLeaf; tree = tree.No)
        {
            var holding = choices & Holding(tree.Feature, tree.Threshold, block);
            good |= holding == Vector256<ulong>.Zero ? holding : GoodAmong(holding, tree.Yes, block);
            if ((choices ^= holding) == Vector256<ulong>.Zero)
            {
                return good;
            }
        }

        if (tree.Takes is { } flag)
        {
            return good | (choices & Holding(flag, 0, block));
        }

        return tree.IsGood ? good | choices : good;
    }

    /// <summary>The choices whose rank is at most a threshold. Each higher digit overrules the lower ones where it differs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector256<ulong> Holding(int feature, int threshold, int block)
    {
        var (own, holding) = (digits[feature] ??= DigitsOf(feature), Vector256<ulong>.AllBitsSet);
        foreach (var digit in own.Bits.AsSpan(block * own.Count, own.Count))
        {
            holding = (threshold & 1) == 1 ? holding | ~digit : holding & ~digit;
            threshold >>= 1;
        }

        return threshold == 0 ? holding : Vector256<ulong>.AllBitsSet;
    }

    /// <summary>A flag has the rank 0 where it holds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Digits DigitsOf(int feature)
    {
        var (graph, flag) = (mdp.Graph, feature - features.ColumnCount);
        var count = flag >= 0 ? 1 : BitOperations.Log2((uint)Math.Max(1, features.LevelsOf(feature).Length - 1)) + 1;
        var bits = new Vector256<ulong>[Blocks * count];
        var words = MemoryMarshal.Cast<Vector256<ulong>, ulong>(bits.AsSpan());
        for (var node = 0; node < mdp.Count; node++)
        {
            for (var choice = graph.First[node]; choice < graph.End[node] && graph.ChoicesOf(node) > 1; choice++)
            {
                var rank = flag < 0 ? features.RanksOf(node)[feature] : Convert.ToInt32(!features.Flags.Holds(flag, features.ClassOf[choice]));
                for (var digit = 0; digit < count; digit++)
                {
                    words[(((choice / BlockBits * count) + digit) * Vector256<ulong>.Count) + (choice % BlockBits / 64)] |=
                        (ulong)((rank >> digit) & 1) << choice;
                }
            }
        }

        return new Digits(count, bits);
    }

    /// <summary>Block after block, the digits from the lowest up.</summary>
    private sealed record Digits(int Count, Vector256<ulong>[] Bits);
}
