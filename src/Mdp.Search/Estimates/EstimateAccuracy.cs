namespace Mdp.Search;

/// <summary>
/// How finely the loss of a tree is estimated. The edits of a large tree each change little, and are combined by what they change, so
/// it needs more digits than a small one.
/// </summary>
/// <param name="mdp">The regret MDP.</param>
/// <param name="isSingle">Whether estimates are in single precision.</param>
internal sealed class EstimateAccuracy(RegretMdp mdp, bool isSingle)
{
    /// <summary>About the relative error of a loss on a cycle.</summary>
    public double OnCycles(int tests) => (mdp.IsDear, tests > Island.LargeTests) switch
    {
        (true, _) => 3e-3,
        (false, true) => 3e-5,
        (false, false) => 2e-4,
    };

    /// <summary>The same for what is lost ahead of each node, which only ranks edits.</summary>
    public double Ahead(int tests) => Math.Min(2e-2, 70 * OnCycles(tests));

    /// <summary>Estimates of one tree differ by up to this share, since rounding and the way round a cycle depend on the others of a batch.</summary>
    public double Resolution(int tests) => Math.Max(mdp.OnCycles > 0 ? OnCycles(tests) / 2 : 0, isSingle ? 1e-6 : 1e-9);
}
