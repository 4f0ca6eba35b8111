namespace Mdp.Search;

/// <summary>One thread's scratch memory for estimating and editing trees, and the meter of its work.</summary>
internal sealed class Workspace
{
    public Workspace(LossEstimator estimator, SearchPolicy policy)
    {
        Estimator = estimator;
        Sample = new DecisionSample(estimator, policy);
        Ranker = new EditRanker(Sample, estimator, policy);
        Pruning = new Pruning(Sample, estimator.Meter);
    }

    public LossEstimator Estimator { get; }

    public DecisionSample Sample { get; }

    public EditRanker Ranker { get; }

    public Pruning Pruning { get; }

    public WorkMeter Meter => Estimator.Meter;
}
