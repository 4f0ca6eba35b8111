namespace Mdp.Search;

/// <summary>One thread's tools for editing trees.</summary>
internal sealed class Editor
{
    public Editor(RegretMdp mdp, FeatureTable features, LossEstimator estimator)
    {
        Sample = new DecisionSample(mdp, features, estimator);
        Pruning = new Pruning(Sample, estimator.Batch);
        Ranker = features.IsController ? new ControllerRanker(Sample, features, estimator) : new EditRanker(Sample, features, estimator);
    }

    public DecisionSample Sample { get; }

    public IEditRanker Ranker { get; }

    public Pruning Pruning { get; }
}
