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
        var (space, vocabulary) = (result.Space, Vocabulary.Of(result.Space));
        var tested = result.Tree.Preorder().Select(node => node.Test).OfType<VariableTest>()
            .Select(test => vocabulary.FindNumber(test.Variable)!.Column);
        this.result = result;
        var commands = vocabulary.Source?.Commands ?? [.. space.Kinds.SelectMany(kind => kind.Commands)];
        Wording = new TreeWording([.. space.Layout.Variables.Union(tested)], commands);
        (Names, rules) = (new ChoiceNames(Wording), new RuleText(result.Tree, Wording, space, mayRunHost: true));
    }

    /// <summary>The tests, in the model's words.</summary>
    public TreeWording Wording { get; }

    /// <summary>
    /// What follows the summary: for a broken bound its cause and the best prevention, and otherwise what random play achieves.
    /// </summary>
    public IReadOnlyList<string> Findings => [.. new[] { Fault.Cause, Fault.Unavoidable, Fault.Best }.OfType<string>()];

    /// <summary>What there is to add to the summary, such as what to try after a stop.</summary>
    public IReadOnlyList<string> Notes => [.. Sentences.Notes(result)];

    /// <summary>What the notes on the leaves mean.</summary>
    public string LeafLegend =>
        $"\"flipped\" is what it would achieve if that leaf {(result.Tree.IsController ? "picked at random" : "said the opposite")}";

    /// <summary>The heading of the run, or why there is none.</summary>
    public string RunTitle => result.Run switch
    {
        null when !result.Space.Goal.Payoff.HasTarget => "Runs head for no target here, so no one run stands for the value.",
        null when result.Leaves[0].Share is null => "No run to the target was found before the stop.",
        null when result.Space.Objective.Deadline is not null =>
            "No run is shown: the most probable one to the target, if there is any, comes too late.",
        null => "No explored run reaches the target under this tree.",
        [] => $"The {(result.Start is null ? "initial" : "first")} state "
            + $"{(result.Space.Goal.Payoff is SafetyProbability ? "breaks the condition" : "is a target")} already.",
        var run => $"Most probable run to {RunEnd}, "
            + $"in {Numbers.Count(run.Count, "step")}:",
    };

    private string RunEnd =>
        (result.Space.Goal.Payoff is SafetyProbability, result.Space.Objective.Memories.Any(memory => memory is PhaseMemory)) switch
        {
            (true, true) => "where the formula is broken",
            (false, true) => "where the formula is satisfied",
            (true, false) => "a state that breaks the condition",
            _ => "the target",
        };

    /// <summary>The state that the run starts from.</summary>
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
            var (settings, search) = (result.Settings, result.Settings.Search);
            string?[] parts =
            [
                $"engine {settings.Engine}", $"learner {(search.OnlyImitates ? Learner.C45 : Learner.Search)}",
                search.Controller ? "a controller" : null,
                $"{search.Measure.ToString().ToLowerInvariant()} error {Numbers.Exact(search.Error)}",
                $"precision {Numbers.Exact(settings.Precision)}", $"seed {Numbers.Whole(settings.Seed)}",
                search.MaxNodes is { } nodes ? $"at most {Numbers.Count(nodes, "node")}" : null,
                search.RichTests ? "rich tests" : null, settings.Strategy is null ? null : "a given strategy",
                settings.TimeLimit is { } time ? $"time limit {Numbers.Short(time.TotalSeconds)} s" : null,
                settings.MaxStates < int.MaxValue ? $"at most {Numbers.Count(settings.MaxStates, "state")}" : null,
            ];
            return string.Join(", ", parts.OfType<string>());
        }
    }

    internal ChoiceNames Names { get; }

    /// <summary>The full text of each command that the tree, the rules or a prevention names by its line.</summary>
    internal IEnumerable<string> Commands => Names.Legend(
        [.. result.Tree.Preorder().Select(node => node.Test ?? node.Takes), .. rules.Named,
            .. result.Preventions.Select(prevention => prevention.Choice)]);

    private FaultText Fault => new(result, Names, rules);

    /// <summary>One of <see cref="Explanation.Preventions"/>, with its effect and its price.</summary>
    public string OfPrevention(Prevention prevention) => Fault.Of(prevention);

    /// <summary>Why the leaf with this <see cref="LeafInsight.Node"/> matters.</summary>
    public string OfLeaf(int node) => Sentences.Leaf(result.LeafAt(node));

    /// <summary>What the tree at this place in <see cref="Explanation.Curve"/> achieves.</summary>
    public string OfCurvePoint(int index) => Sentences.Score(result.Curve[index], Measure);

    /// <summary>Any tree for the same model as a few plain rules.</summary>
    public IReadOnlyList<string> RulesOf(DecisionTree tree) =>
        (tree == result.Tree ? rules : new RuleText(tree, Wording, result.Space, mayRunHost: false)).Sentences;

    /// <summary>The most probable run, folded to about this many lines.</summary>
    public IReadOnlyList<RunLine> RunLines(int most) => FoldedRun.Of(result.Run ?? [], Math.Max(2, most));
}
