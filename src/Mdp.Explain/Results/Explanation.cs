using Mdp.Core;
using Mdp.Learning;
using Mdp.Search;

namespace Mdp.Explain;

/// <summary>A small tree, what it is proven to achieve, and why each part of it matters. Immutable. It keeps the explored states alive.</summary>
public sealed class Explanation
{
    private readonly CertifiedTree certified;
    private readonly Dictionary<int, LeafInsight> leafAt = [];
    private readonly Lazy<Policy> policy;

    internal Explanation(Settings settings, CertifiedTree certified, Diagnosis diagnosis)
    {
        this.certified = certified;
        Settings = settings;
        Diagnosis = diagnosis;
        Words = new Narration(this);
        policy = new(() => new Policy(Space.Model, Tree, Space.Objective));
    }

    /// <summary>The tree.</summary>
    public DecisionTree Tree => certified.Tree;

    /// <summary>Bounds on the optimum, or, where a strategy was given, on that strategy's value.</summary>
    public Interval Optimum { get; internal init; }

    /// <summary>Bounds on the value of the tree's strategy. They are proved, unless there is a <see cref="Confidence"/>.</summary>
    public Interval Achieved => Chain.Value;

    /// <summary>
    /// Where the tree was judged by simulation, the least chance that its bounds are true; <see langword="null"/> if they are proved.
    /// </summary>
    public double? Confidence => Chain.Confidence;

    /// <summary>The simulated runs that <see cref="Achieved"/> rests on; 0 if it is proved.</summary>
    public int Runs => Chain.Runs;

    /// <summary>Bounds on what random play achieves. They are wide where they are costly.</summary>
    public Interval Random { get; internal init; }

    /// <summary>The Markov chain that the tree induces, as far as it was evaluated.</summary>
    public InducedChain Chain => certified.Chain;

    /// <summary>The parts of the explanation in words.</summary>
    public Narration Words { get; }

    /// <summary>
    /// A bound on the error in the measure that was asked for, by default <c>|optimum - achieved| / |optimum|</c>. Doing better than a given strategy
    /// is no error, unless that keeps a bound.
    /// </summary>
    public double Error => certified.Error;

    /// <summary>
    /// Whether the tree is proven to be within the error, or, for a broken bound, to break it, or for one on some strategy, to meet it.
    /// </summary>
    public bool Passes => certified.Passes;

    /// <summary>
    /// Whether the property's bound holds; <see langword="null"/> if that is undecided, or there is none. If not, the tree is a counterexample.
    /// </summary>
    public bool? Holds { get; internal init; }

    /// <summary>The fairness that was assumed. A tree that passes is fair in that sense.</summary>
    public Fairness Fairness => Settings.Roles.Fairness;

    /// <summary>Where only unfair schedules break the bound, the weakest fairness under which it was shown to hold.</summary>
    public Fairness? HoldsIfFair => Diagnosis.HoldsIfFair;

    /// <summary>The states that were stored.</summary>
    public int States { get; internal init; }

    /// <summary><see cref="StopReason.Done"/> if all that was asked for was achieved.</summary>
    public StopReason Stop { get; internal init; }

    /// <summary>The best tree found of each size that beats all smaller ones, ending with <see cref="Tree"/>.</summary>
    public IReadOnlyList<CurvePoint> Curve { get; internal set; } = [];

    /// <summary>
    /// With <see cref="Explainer.WithProof"/>, a proved lower bound on the size of every passing tree of the same form and the same tests.
    /// It is the size of <see cref="Tree"/> where that is proved smallest.
    /// </summary>
    public int? FewestNodes => Proof?.FewestNodes;

    /// <summary>The proof of size, if one was asked for, with why it ended.</summary>
    public SizeProof? Proof { get; internal set; }

    /// <summary>
    /// A much smaller tree that is certified to pass too, if one turned up: a controller where <see cref="Tree"/> is none, or the other way round.
    /// </summary>
    public DecisionTree? OtherForm { get; internal init; }

    /// <summary>Why each leaf matters, from the first to the last.</summary>
    public IReadOnlyList<LeafInsight> Leaves
    {
        get;
        internal init => (field, leafAt) = (value, value.ToDictionary(leaf => leaf.Node));
    } = [];

    /// <summary>
    /// The most probable run under the tree, among the explored states; <see langword="null"/> if there is none, or the work was stopped.
    /// It leads to the target, unless the fault, or an infinite reward, comes from missing the target: then it misses it.
    /// </summary>
    public IReadOnlyList<RunStep>? Run => Likeliest;

    /// <summary>
    /// For a broken bound, the run to the fault with the fewest steps, and of those the likeliest. With an environment, the fewest of its steps
    /// come first. For a bound on some strategy that holds, it is the run that shows how. It follows the given strategy, if there is one.
    /// <see langword="null"/> where no one run is at fault, as for a cost that is too high.
    /// </summary>
    public IReadOnlyList<RunStep>? Shortest => Diagnosis.Shortest;

    /// <summary>
    /// Where <see cref="Shortest"/> never ends, the index from which its steps repeat for ever. It is their number if the run ends in a deadlock.
    /// </summary>
    public int? LoopFrom => Diagnosis.Shortest?.LoopFrom;

    /// <summary>
    /// For a broken bound, the labels without any one of which it holds. An unlabelled command goes by its line, as in <c>line 12</c>.
    /// They are not looked for under a given strategy, a filter or a nested query.
    /// </summary>
    public IReadOnlyList<string> Needs => [.. Diagnosis.Needs?.Needed.Select(name => name.ToString()) ?? []];

    /// <summary>The parts on which a limit ended the work early. What they do say is true.</summary>
    public IReadOnlyList<ExplanationPart> CutShort { get; internal init; } = [];

    /// <summary>
    /// Where the property speaks of several states, the one that attains its value or decides it. All else here is about runs from there.
    /// </summary>
    public StartState? Start => StartState.Of(Settings);

    /// <summary>How the tree and the optimum compare with the given strategy, if one was given.</summary>
    public StrategyComparison? Strategy { get; internal init; }

    /// <summary>For a broken bound, up to five mends, best first. Each is certified on the mended model.</summary>
    public IReadOnlyList<Mend> Mends => Mending?.Mends ?? [];

    /// <summary>
    /// For a broken bound, up to five single guards that prevent the fault or make it less likely, best first. Each is certified on the model
    /// that obeys it. There are none under a given strategy or a filter, where there may still be <see cref="Mends"/>.
    /// </summary>
    public IReadOnlyList<Prevention> Preventions => Prevention?.Preventions ?? [];

    /// <summary>The tree as a strategy to ask about any state.</summary>
    public Policy Policy => policy.Value;

    /// <summary>The verdict in one sentence.</summary>
    public string Summary => Words.Summary;

    /// <summary>The tree as a few plain rules.</summary>
    public IReadOnlyList<string> Rules => Words.RulesOf(Tree);

    internal Settings Settings { get; }

    internal Diagnosis Diagnosis { get; }

    internal ShownRun? Likeliest { get; init; }

    /// <summary>How <see cref="Run"/> ends.</summary>
    internal RunEnd RunEnd { get; init; }

    /// <summary>Whether it was made for a failing assertion, with bounded work.</summary>
    internal bool IsOfAssertion { get; init; }

    /// <summary>Null unless preventions were looked for.</summary>
    internal PreventionResult? Prevention => Mending?.Preventions;

    /// <summary>Null unless mends were looked for.</summary>
    internal MendResult? Mending { get; init; }

    /// <summary>The error that passes.</summary>
    internal double AllowedError { get; init; }

    /// <summary>The size of a smaller tree that passes only by simulation, if one was met.</summary>
    internal int? UnprovedSize { get; init; }

    internal bool IsUndecided => certified.IsUndecided;

    internal StateSpace Space => Chain.Space;

    /// <summary>Whether random play keeps the bound, where that is known.</summary>
    internal bool? RandomPlayHolds { get; init; }

    /// <summary>The result as the JSON object of the command line.</summary>
    public string ToJson() => ResultJson.Write(this);

    /// <summary>The whole explanation as plain text: the verdict, how to mend a fault, a run, the tree and its rules.</summary>
    public override string ToString() => new ExplanationText(this).ToString();

    /// <summary>The leaf with this number in the tree's preorder.</summary>
    internal LeafInsight LeafAt(int node) => leafAt[node];
}
