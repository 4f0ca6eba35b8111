using System.Runtime.CompilerServices;

namespace Mdp.Core.Hosts;

/// <summary>A choice that knows the fields of its successors as they were when it was made.</summary>
internal interface ISnapshots
{
    /// <summary>Null where the successor's own fields cannot change.</summary>
    object? SnapshotAt(int branch);
}

/// <summary>
/// Shallow copies of successors that have writable fields. Once a function has returned a list of choices, nothing else tells an object that
/// was changed between two of them from one that they rightly share.
/// </summary>
internal static class Snapshot
{
    public static bool IsTakenOf<TState>() => StateType<TState>.IsWritable;

    public static object? Of<TState>(TState successor) => StateType<TState>.IsWritable && successor is not null ? MemberwiseClone(successor) : null;

    public static object?[]? OfEach<TState>((double Probability, TState Successor)[] branches)
    {
        var snapshots = StateType<TState>.IsWritable ? new object?[branches.Length] : null;
        for (var branch = 0; branch < snapshots?.Length; branch++)
        {
            snapshots[branch] = branches[branch].Successor is { } successor ? MemberwiseClone(successor) : null;
        }

        return snapshots;
    }

    [UnsafeAccessor(UnsafeAccessorKind.Method, Name = "MemberwiseClone")]
    private static extern object MemberwiseClone(object instance);

    private static class StateType<TState>
    {
        public static readonly bool IsWritable = typeof(TState).IsArray
            || (typeof(TState).IsClass && !Reflected.IsOfTheFramework(typeof(TState))
                && Reflected.FieldsOf(typeof(TState)).Any(field => !field.IsInitOnly));
    }
}
