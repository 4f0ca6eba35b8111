using MathNet.Numerics.Random;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>A tree to estimate, and the loss beyond which it is of no interest.</summary>
internal readonly record struct Trial(CompiledTree Tree, double Cutoff = double.PositiveInfinity);

/// <summary>A tree to edit, and a scale of how many of its edits are wanted.</summary>
internal readonly record struct Parent(Candidate Candidate, int Breadth);

/// <summary>A regret MDP with its tests, and each thread's tools for it. Results and counted work do not depend on which thread does what.</summary>
internal sealed class SearchContext
{
    private readonly RegretMdp mdp;
    private readonly Budget budget;
    private readonly Func<FeatureTable, LossEstimator> newEstimator;
    private LossEstimator?[] estimators;
    private Editor?[] editors;
    private int? only;

    public SearchContext(RegretMdp mdp, FeatureTable features, double allowed, Budget budget)
    {
        var fitsSingles = LossEstimator.FitsSingles(mdp, allowed);
        (this.mdp, Features, AllowedLoss, this.budget) = (mdp, features, allowed, budget);
        (estimators, editors) = (new LossEstimator?[budget.Parallelism], new Editor?[budget.Parallelism]);
        Accuracy = new EstimateAccuracy(mdp, fitsSingles);
        newEstimator = fitsSingles
            ? LossEstimator.Factory<float>(mdp, allowed, Accuracy, budget)
            : LossEstimator.Factory<double>(mdp, allowed, Accuracy, budget);
    }

    public RegretMdp Mdp => mdp;

    public FeatureTable Features { get; private set; }

    public bool MustStop => budget.IsSpent;

    public EstimateAccuracy Accuracy { get; }

    /// <summary>The greatest loss with which a tree passes.</summary>
    public double AllowedLoss { get; }

    public long Spent => only is { } worker ? Estimator(worker).Batch.Spent : estimators.Sum(estimator => estimator?.Batch.Spent ?? 0);

    /// <summary>The mean work that goes with one batch of estimates.</summary>
    public long WorkOfEstimate => Spent / Math.Max(1, estimators.Sum(estimator => estimator?.Batches ?? 0));

    /// <summary>The estimator for work on the calling thread.</summary>
    public LossEstimator OwnEstimator => Estimator(only ?? 0);

    /// <summary>The same context, with all work done by one worker, on the calling thread.</summary>
    public SearchContext For(int worker)
    {
        var view = (SearchContext)MemberwiseClone();
        view.only = worker;
        return view;
    }

    /// <summary>New tools for the same problem, with controllers in place of good and bad leaves or the other way round.</summary>
    public SearchContext InOtherForm(StateSpace space)
    {
        var other = (SearchContext)MemberwiseClone();
        (other.Features, other.estimators, other.editors) =
            (Features.InOtherForm(mdp, space), new LossEstimator?[estimators.Length], new Editor?[editors.Length]);
        return other;
    }

    public LossEstimator Estimator(int worker) => estimators[worker] ??= newEstimator(Features);

    public Editor Editor(int worker) => editors[worker] ??= new Editor(mdp, Features, Estimator(worker));

    /// <summary>The most promising edits of each tree. The offset, a number from 0 to 1, picks the sample of decisions.</summary>
    public List<CompiledTree>[] Edits(IReadOnlyList<Parent> parents, int room, int? banned, double offset) => Propose(parents.Count, (i, editor) =>
    {
        var tree = parents[i].Candidate.Tree;
        editor.Sample.Draw(tree, DecisionSample.SizeFor(tree), offset);
        return editor.Ranker.Propose(tree, new EditLimits(room, parents[i].Breadth, banned)).ConvertAll(edit => edit.Tree);
    });

    /// <summary>Each tree with some part solved anew; see <see cref="PartSearch"/>.</summary>
    public List<CompiledTree>[] NewParts(IReadOnlyList<Candidate> parents, int seed) => Propose(parents.Count, (i, editor) =>
        new PartSearch(editor, Features, new Xoshiro256StarStar(seed + i, threadSafe: false), budget).Propose(parents[i]));

    /// <summary>Some smaller trees from each, that should lose about what is allowed; see <see cref="PartSearch.Shrink"/>.</summary>
    public List<CompiledTree>[] Shrunk(IReadOnlyList<Candidate> parents, int seed) => Propose(parents.Count, (i, editor) =>
        new PartSearch(editor, Features, new Xoshiro256StarStar(seed + i, threadSafe: false), budget)
            .Shrink(parents[i], Math.Max(AllowedLoss, parents[i].Loss)));

    private List<CompiledTree>[] Propose(int count, Func<int, Editor, List<CompiledTree>> propose)
    {
        var proposals = new List<CompiledTree>[count];
        ForEach(count, (i, worker) => proposals[i] = budget.IsSpent ? [] : propose(i, Editor(worker)));
        return proposals;
    }

    /// <summary>The loss of each tree, or infinity where it is above the tree's cutoff or the budget ran out.</summary>
    public double[] Estimate(IReadOnlyList<Trial> trees)
    {
        var (trials, losses) = (trees.ToArray(), new double[trees.Count]);

        // Two threads share even a few trees, but how they are batched must not depend on how many threads there are.
        var batches = (trials.Length + TreeBatch.MostTrees - 1) / TreeBatch.MostTrees;
        batches += only is null && trials.Length > 2 ? batches % 2 : 0;
        ForEach(batches, (batch, worker) =>
        {
            var range = (batch * trials.Length / batches)..((batch + 1) * trials.Length / batches);
            if (!budget.IsSpent)
            {
                Estimator(worker).Estimate(trials.AsSpan(range), losses.AsSpan(range));
            }
        });
        return [.. trials.Zip(losses, (trial, loss) =>
            loss <= trial.Cutoff && trial.Tree.Depth < CompiledTree.MostDepth && !budget.WasSpent ? loss : double.PositiveInfinity)];
    }

    private void ForEach(int items, Action<int, int> body)
    {
        if (only is null)
        {
            budget.ForEach(items, body);
        }

        for (var item = 0; item < items && only is { } worker; item++)
        {
            body(item, worker);
        }
    }
}
