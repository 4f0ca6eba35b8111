using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// A regret MDP with its tests, and a <see cref="Workspace"/> for each thread. Results and counted work do not depend on which thread does what.
/// </summary>
internal sealed class SearchContext
{
    private readonly Func<FeatureTable, LossEstimator> newEstimator;
    private readonly Workspace?[] workspaces;

    /// <summary>Whether this is one of several searches that run side by side, and so keeps to its own thread.</summary>
    private readonly bool isNested;

    public SearchContext(RegretMdp mdp, FeatureTable features, double allowedLoss, SearchPolicy policy, Budget budget)
    {
        Mdp = mdp;
        Features = features;
        AllowedLoss = allowedLoss;
        Policy = policy;
        Budget = budget;
        IsSinglePrecision = LossEstimator.FitsSingles(mdp, allowedLoss);
        newEstimator = IsSinglePrecision
            ? LossEstimator.Factory<float>(mdp, allowedLoss, policy, budget)
            : LossEstimator.Factory<double>(mdp, allowedLoss, policy, budget);
        workspaces = new Workspace?[budget.Parallelism];
    }

    private SearchContext(SearchContext other, FeatureTable features, Workspace?[] workspaces, bool isNested)
    {
        Mdp = other.Mdp;
        Features = features;
        AllowedLoss = other.AllowedLoss;
        Policy = other.Policy;
        Budget = other.Budget;
        IsSinglePrecision = other.IsSinglePrecision;
        newEstimator = other.newEstimator;
        this.workspaces = workspaces;
        this.isNested = isNested;
    }

    public RegretMdp Mdp { get; }

    public FeatureTable Features { get; }

    /// <summary>The greatest loss with which a tree passes.</summary>
    public double AllowedLoss { get; }

    public SearchPolicy Policy { get; }

    public Budget Budget { get; }

    public bool MustStop => Budget.IsSpent;

    /// <summary>The work of all threads so far.</summary>
    public long Spent => workspaces.Sum(workspace => workspace?.Meter.Spent ?? 0);

    /// <summary>The mean work that goes with one batch of estimates.</summary>
    public long WorkPerBatch => Spent / Math.Max(1, workspaces.Sum(workspace => workspace?.Estimator.Batches ?? 0));

    /// <summary>The workspace of the calling thread.</summary>
    public Workspace Own => WorkspaceOf(0);

    private bool IsSinglePrecision { get; }

    /// <summary>Estimates of one tree differ by up to this share, since rounding and the way round a cycle depend on the others of a batch.</summary>
    public double Resolution(int tests)
    {
        var ofCycles = Mdp.OnCycles > 0 ? Policy.CycleTolerance(tests) / 2 : 0;
        return Math.Max(ofCycles, IsSinglePrecision ? 1e-6 : 1e-9);
    }

    /// <summary>The same problem with controllers in place of good and bad leaves, or the other way round. It counts its work from 0.</summary>
    public SearchContext InOtherForm() => new(this, Features.InOtherForm(), new Workspace?[workspaces.Length], isNested);

    /// <summary>Runs some steps side by side. Each is given its number, and a context that keeps to one thread.</summary>
    public T[] InParallel<T>(int count, Func<int, SearchContext, T> step)
    {
        var results = new T[count];
        ForEach(count, (i, workspace) => results[i] = step(i, new SearchContext(this, Features, [workspace], isNested: true)));
        return results;
    }

    /// <summary>The loss of each tree, or infinity where it is above the tree's cutoff or the budget ran out.</summary>
    public double[] Estimate(IReadOnlyList<Trial> wanted)
    {
        var trials = wanted.ToArray();
        var losses = new double[trials.Length];

        // An even number of batches lets two threads share even a few trees. It must not depend on how many threads there are.
        var batches = (trials.Length + TreeBatch.MostTrees - 1) / TreeBatch.MostTrees;
        if (!isNested && trials.Length > 2)
        {
            batches += batches % 2;
        }

        ForEach(batches, (batch, workspace) =>
        {
            var range = FirstOf(batch)..FirstOf(batch + 1);
            if (!Budget.IsSpent)
            {
                workspace.Estimator.Estimate(trials.AsSpan(range), losses.AsSpan(range));
            }
        });
        return [.. trials.Zip(losses, (trial, loss) => IsUsable(trial, loss) ? loss : double.PositiveInfinity)];

        int FirstOf(int batch) => (int)((long)batch * trials.Length / batches);

        bool IsUsable(Trial trial, double loss) => loss <= trial.Cutoff && trial.Tree.Depth < CompiledTree.MostDepth && !Budget.WasSpent;
    }

    private Workspace WorkspaceOf(int worker) => workspaces[worker] ??= new Workspace(newEstimator(Features), Policy);

    private void ForEach(int items, Action<int, Workspace> body)
    {
        if (!isNested)
        {
            Budget.ForEach(items, (item, worker) => body(item, WorkspaceOf(worker)));
            return;
        }

        for (var item = 0; item < items; item++)
        {
            body(item, Own);
        }
    }
}
