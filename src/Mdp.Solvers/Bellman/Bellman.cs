using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>
/// The one Bellman step. It walks the choices and branches of a graph, and a back end does the arithmetic, as in Storm's ValueIterationOperator.
/// Back ends are structs, so each gets a compiled copy of the loops. Those that give bounds round outwards by <see cref="Rounding.OfStep"/>.
/// </summary>
/// <remarks>It reads the graph's arrays without checks, and the graph must not grow while it is in use.</remarks>
internal readonly ref struct Bellman
{
    /// <summary>See <see cref="IChoiceBackend.ReadsAhead"/>.</summary>
    public const int BranchesReadAhead = 2;

    private readonly ref int first;
    private readonly ref int end;
    private readonly ref int branchStart;
    private readonly ref int target;
    private readonly ref double probability;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Bellman(SparseMdp graph)
    {
        first = ref MemoryMarshal.GetArrayDataReference(graph.First);
        end = ref MemoryMarshal.GetArrayDataReference(graph.End);
        branchStart = ref MemoryMarshal.GetArrayDataReference(graph.BranchStart);
        target = ref MemoryMarshal.GetArrayDataReference(graph.Target);
        probability = ref MemoryMarshal.GetArrayDataReference(graph.Probability);
    }

    /// <summary>The back end, after it has been given each branch of one choice.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public TBackend OverBranches<TBackend>(int choice, TBackend backend)
        where TBackend : struct, IChoiceBackend, allows ref struct
    {
        AddBranches(Unsafe.Add(ref branchStart, choice), Unsafe.Add(ref branchStart, choice + 1), ref backend);
        return backend;
    }

    /// <summary>The value of a state's best choice, or <paramref name="withoutChoice"/> if it has none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector128<double> BestChoice<TBackend>(int state, TBackend backend, Vector128<double> withoutChoice)
        where TBackend : struct, IStateBackend, allows ref struct
    {
        var best = withoutChoice;
        nint firstChoice = Unsafe.Add(ref first, state);
        nint endChoice = Unsafe.Add(ref end, state);
        nint from = Unsafe.Add(ref branchStart, firstChoice);
        for (var choice = firstChoice; choice < endChoice; choice++)
        {
            nint to = Unsafe.Add(ref branchStart, choice + 1);
            var value = ValueOf(choice, from, to, ref backend);
            best = choice == firstChoice ? value : backend.Better(best, value);
            from = to;
        }

        return best;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector128<double> ValueOf<TBackend>(nint choice, nint from, nint to, ref TBackend backend)
        where TBackend : struct, IStateBackend, allows ref struct
    {
        // A single branch is spelt out, so that the compiler can drop the arithmetic that it does not need.
        if (!TBackend.ReadsAhead && to == from + 1)
        {
            backend.Begin(choice);
            backend.Add(Unsafe.Add(ref target, from), Vector128.Create(Unsafe.Add(ref probability, from)));
            return backend.End(choice, branches: 1);
        }

        backend.Begin(choice);
        AddBranches(from, to, ref backend);
        return backend.End(choice, (int)(to - from));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddBranches<TBackend>(nint branch, nint to, ref TBackend backend)
        where TBackend : struct, IChoiceBackend, allows ref struct
    {
        if (TBackend.ReadsAhead)
        {
            backend.Add(Unsafe.Add(ref target, branch), ProbabilityIfBefore(branch, to));
            backend.Add(Unsafe.Add(ref target, branch + 1), ProbabilityIfBefore(branch + 1, to));
            branch += BranchesReadAhead;
        }

        for (; branch < to; branch++)
        {
            backend.Add(Unsafe.Add(ref target, branch), Vector128.Create(Unsafe.Add(ref probability, branch)));
        }
    }

    /// <summary>The probability of a branch, or 0 from <paramref name="to"/> on. Their difference is the mask, so nothing jumps.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector128<double> ProbabilityIfBefore(nint branch, nint to) =>
        Vector128.Create(Unsafe.Add(ref probability, branch)) & Vector128.Create((long)(branch - to) >> 63).AsDouble();
}
