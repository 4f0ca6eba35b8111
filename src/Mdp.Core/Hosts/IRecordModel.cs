using Mdp.Core.Hosts;

namespace Mdp.Core;

/// <summary>What a model in C# knows beyond <see cref="IModel"/>: the host's types, and the values that it has stored of them.</summary>
internal interface IRecordModel : IModel, IFeatureSource
{
    RecordFeatures Features { get; }

    Shape StateShape => Features.Source.State.Shape;

    /// <summary>The memory that the stored values take, beside that of any state space.</summary>
    long Bytes => Features.Source.Shapes.Bytes;

    IEnumerable<Feature> IFeatureSource.Offer(IEnumerable<int[]> states, IReadOnlyList<ChoiceKind> kinds) => Features.Offer(states, kinds);

    Feature? IFeatureSource.Find(string name) => Features.Find(name);

    /// <summary>Whether a state has outgrown the initial one so far that exploring should stop.</summary>
    bool IsOvergrown(ReadOnlySpan<int> state, ReadOnlySpan<int> initial) =>
        StateShape.SizeOf(state) - StateShape.SizeOf(initial) > Growth.MostElements;
}
