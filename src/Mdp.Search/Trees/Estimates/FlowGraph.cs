using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Mdp.Search;

/// <summary>What moving mass needs of a regret MDP, packed, and in the trees' own type. Immutable, and shared by all threads.</summary>
internal sealed class FlowGraph<T>
    where T : struct
{
    /// <summary>The share of the allowed loss below which mass is not followed.</summary>
    private const double NegligibleShare = 1e-5;

    private readonly FlowChoice<T>[] choices;
    private readonly FlowBranch<T>[] branches;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public FlowGraph(RegretMdp mdp, double allowed)
    {
        var graph = mdp.Graph;
        Mdp = mdp;
        Allowed = allowed;
        Negligible = allowed * NegligibleShare;
        LeastMass = new T[mdp.Count];
        choices = new FlowChoice<T>[graph.ChoiceCount];
        branches = new FlowBranch<T>[graph.BranchCount];
        for (var node = 0; node < mdp.Count; node++)
        {
            LeastMass[node] = PerTree<T>.Number(mdp.MostLoss[node] > 0 ? Negligible / mdp.MostLoss[node] : double.PositiveInfinity);
        }

        for (var choice = 0; choice < choices.Length; choice++)
        {
            choices[choice] = new(graph.BranchStart[choice], graph.BranchStart[choice + 1] - graph.BranchStart[choice],
                PerTree<T>.Number(mdp.LeavesNode[choice]), PerTree<T>.Number(graph.Reward[choice]));
        }

        for (var branch = 0; branch < branches.Length; branch++)
        {
            branches[branch] = new(graph.Target[branch], PerTree<T>.Number(graph.Probability[branch]));
        }
    }

    public RegretMdp Mdp { get; }

    /// <summary>The loss that a tree may have.</summary>
    public double Allowed { get; }

    /// <summary>A loss that is not worth following.</summary>
    public double Negligible { get; }

    /// <summary>For each node, the mass that could lose just that from there on.</summary>
    public T[] LeastMass { get; }

    public ref readonly FlowChoice<T> this[int choice]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref choices[choice];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<FlowBranch<T>> BranchesOf(in FlowChoice<T> choice) =>
        MemoryMarshal.CreateReadOnlySpan(ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(branches), choice.FirstBranch), choice.Branches);
}

/// <summary>A choice's branches, the probability that it leaves its node, and its regret.</summary>
internal readonly record struct FlowChoice<T>(int FirstBranch, int Branches, T Leaves, T Regret);

internal readonly record struct FlowBranch<T>(int Target, T Probability);
