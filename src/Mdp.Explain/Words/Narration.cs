using Mdp.Core;
using Mdp.Learning;
using Mdp.Search;

namespace Mdp.Explain;

/// <summary>The parts of an explanation in words, for a view of your own. The text, the report and the pictures all take theirs from here.</summary>
public sealed class Narration
{
    private readonly Explanation result;
    private readonly RuleText rules;

    internal Narration(Explanation result)
    {
        this.result = result;
        var space = result.Space;
        var vocabulary = Vocabulary.Of(space);
        var tested = result.Tree.Preorder().Select(node => node.Test).OfType<VariableTest>().DistinctBy(test => test.Variable)
            .Select(test => StateColumns.WithObservedRange(vocabulary.FindNumber(test.Variable)!, space));
        var commands = vocabulary.Source?.Commands ?? [.. space.Kinds.SelectMany(kind => kind.Commands)];
        Wording = new TreeWording([.. tested.Concat(space.Layout.Variables).DistinctBy(variable => variable.Name)], commands);
        Names = new ChoiceNames(Wording);
        rules = new RuleText(result.Tree, Wording, space, mayRunHost: true);
    }

    /// <summary>The tests, in the model's words.</summary>
    public TreeWording Wording { get; }

    /// <summary>
    /// What follows the summary: for a broken bound the best mend, what the fault needs and its cause, and otherwise what random play achieves.
    /// </summary>
    public IReadOnlyList<string> Findings => [.. new[] { Fairness, Loop, BestMend, Needs }.OfType<string>(), .. Schedule];

    /// <summary>What there is to add to the summary, such as what to try after a stop.</summary>
    public IReadOnlyList<string> Notes => [.. Remarks.Prepend(FilterSentences.Approach(result.Start)).OfType<string>()];

    /// <summary>What the notes on the leaves mean.</summary>
    public string LeafLegend =>
        $"\"flipped\" is what it would achieve if that leaf {(result.Tree.IsController ? "picked at random" : "said the opposite")}"
        + (result.Space.Objective.Fairness is null ? "" : "; [0, 1] if it would then be unfair");

    /// <summary>The heading of the most probable run, or why there is none.</summary>
    public string RunTitle => RunText.LikeliestTitle(result);

    /// <summary>The heading of <see cref="Explanation.Shortest"/>; <see langword="null"/> if there is none.</summary>
    public string? ShortestTitle => result.Diagnosis.Shortest is { } run ? RunText.ShortestTitle(run, result) : null;

    /// <summary>The state that the runs start from.</summary>
    public string Start => PlainText.Of(Variable.Describe(result.Space.Model.Variables, result.Space.ValuesOf(0))[1..^1]);

    /// <summary>The error that was asked for; <see langword="null"/> where the tree passes by breaking or meeting a bound.</summary>
    public double? AllowedError => result.Holds == result.Space.Objective.IsWitness ? null : result.AllowedError;

    /// <summary>How errors are measured.</summary>
    public ErrorMeasure Measure => result.Settings.Search.Measure;

    /// <summary>The settings that the explanation was made with.</summary>
    public string Settings
    {
        get
        {
            var settings = result.Settings;
            var search = result.Settings.Search;
            string?[] parts =
            [
                $"engine {settings.Engine}", $"learner {search.Learner}",
                search.Controller ? "a controller" : null,
                $"{search.Measure.ToString().ToLowerInvariant()} error {Numbers.Exact(search.Error)}",
                $"precision {Numbers.Exact(settings.Precision)}", $"seed {Numbers.Whole(settings.Seed)}",
                search.MaxNodes is { } nodes ? $"at most {Numbers.Count(nodes, "node")}" : null,
                result.Fairness == Core.Fairness.None ? null : FairnessText.Assumed(settings).Trim(),
                search.RichTests ? "rich tests" : null, settings.Strategy is null ? null : "a given strategy",
                settings.TimeLimit is { } time ? $"time limit {Numbers.Short(time.TotalSeconds)} s" : null,
                settings.MaxStates is { } states ? $"at most {Numbers.Count(states, "state")}" : null,
            ];
            return string.Join(", ", parts.OfType<string>());
        }
    }

    internal ChoiceNames Names { get; }

    /// <summary>The full text of each command that the tree, the rules or a mend names by its line.</summary>
    internal IEnumerable<string> Commands => Names.Legend(
        [.. result.Tree.Preorder().Select(node => node.Test ?? node.Takes), .. rules.Named,
            .. Changed]);

    internal Situation Situation => new(result);

    internal string Summary => new SummaryText(result, Situation).Summary;

    /// <summary>What the fairness means under which a broken bound would hold.</summary>
    internal string? Fairness => FairnessText.Meaning(result.HoldsIfFair);

    /// <summary>Who moves and who waits in the loop of the shortest run.</summary>
    internal string? Loop => LoopText.Of(result.Diagnosis.Shortest?.Parties);

    internal string? BestMend => Mends.Best;

    internal IEnumerable<string> BestMendDiff => Mends.Diff;

    internal string? Needs => NeedsText.Of(result.Diagnosis, Situation.IsBroken);

    /// <summary>What the schedule has to do with the value.</summary>
    internal IEnumerable<string> Schedule
    {
        get
        {
            var cause = new CauseText(result, Situation, rules);
            return new[] { cause.Cause, cause.Unavoidable, new SummaryText(result, Situation).OfTree }.OfType<string>();
        }
    }

    internal IEnumerable<string> Remarks => new NoteText(result, Situation).All;

    /// <summary>The choices of the mends whose diff is not shown or, without a mend, of the best prevention.</summary>
    private IEnumerable<TreeTest?> Changed => result.Mends is [var best, ..]
        ? result.Mends.Skip(best.Source is null ? 0 : 1).SelectMany(mend => mend.Changes).Select(change => change.Choice)
        : result.Preventions.Take(1).Select(prevention => prevention.Choice);

    private MendText Mends => new(result, Situation, Names);

    private PreventionText Preventions => new(result, Situation, Names);

    /// <summary>One of <see cref="Explanation.Mends"/>, with its effect and what it loses.</summary>
    public string OfMend(Mend mend) => Sentences.Capitalised(Mends.Of(mend));

    /// <summary>One of <see cref="Explanation.Preventions"/>, with its effect and its price.</summary>
    public string OfPrevention(Prevention prevention) => Preventions.Of(prevention);

    /// <summary>Why the leaf with this <see cref="LeafInsight.Node"/> matters.</summary>
    public string OfLeaf(int node) => Sentences.Leaf(result.LeafAt(node));

    /// <summary>What the tree at this place in <see cref="Explanation.Curve"/> achieves.</summary>
    public string OfCurvePoint(int index) => Sentences.Score(result.Curve[index], Measure);

    /// <summary>Any tree for the same model as a few plain rules.</summary>
    public IReadOnlyList<string> RulesOf(DecisionTree tree) =>
        (tree == result.Tree ? rules : new RuleText(tree, Wording, result.Space, mayRunHost: false)).Sentences;

    /// <summary>The most probable run, folded to about this many lines.</summary>
    public IReadOnlyList<RunLine> RunLines(int most) => new FoldedRun(result.Run ?? [], result.Likeliest?.LoopFrom).ByDecisions(Math.Max(2, most));

    /// <summary>The shortest run, folded where it has more than about this many steps.</summary>
    public IReadOnlyList<RunLine> ShortestLines(int most) => new FoldedRun(result.Shortest ?? [], result.LoopFrom).InDetail(Math.Max(2, most));
}
