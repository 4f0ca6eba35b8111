using Mdp.Core.Hosts;

namespace Mdp.Core;

/// <summary>A <c>RecordModel</c> of any types. It answers the core's general questions from its <see cref="IRecordSystem"/>.</summary>
internal interface IRecordModel : IHostModel, IFeatureSource
{
    IRecordSystem System { get; }

    RecordFeatures Features => System.Features;

    IReadOnlyCollection<string>? IFeatureSource.Labels => Features.Labels;

    long IHostModel.StoredBytes => System.StoredBytes;

    int IHostModel.SizeOf(ReadOnlySpan<int> state) => System.SizeOf(state);

    IEnumerable<Magnitude> IHostModel.MagnitudesOf(int[] state) => System.MagnitudesOf(state);

    void IHostModel.RequireSuccessorsUnchanged(int[] state) => System.RequireSuccessorsUnchanged(state);

    FeatureOffer IFeatureSource.Offer(IEnumerable<int[]> states, IReadOnlyList<ChoiceKind> kinds) => Features.Offer(states, kinds);

    Feature? IFeatureSource.Find(string name) => Features.Find(name);

    string? IFeatureSource.FaultOf(string text) => Features.FaultOf(text);
}

/// <summary>What lies behind a <c>RecordModel</c>.</summary>
internal interface IRecordSystem : IHostModel
{
    RecordFeatures Features { get; }
}
