using Mdp.Core;
using Mdp.Learning;
using Mdp.Search;

namespace Mdp.Explain;

/// <summary>The parts of an explanation in words, for a view of your own. The text, the report and the pictures all take theirs from here.</summary>
public sealed class Narration
{
    private readonly Explanation result;

    internal Narration(Explanation result)
    {
        var (space, vocabulary) = (result.Space, Vocabulary.Of(result.Space));
        var tested = result.Tree.Preorder().Select(node => node.Test).OfType<VariableTest>().Select(test => vocabulary.FindNumber(test.Variable)!.Column);
        this.result = result;
        Wording = new TreeWording([.. space.Layout.Variables.Union(tested)], vocabulary.Source?.Commands ?? [.. space.Kinds.SelectMany(kind => kind.Commands)]);
    }

    /// <summary>The tests, in the model's words.</summary>
    public TreeWording Wording { get; }

    /// <summary>What there is to add to the summary, such as what to try after a stop.</summary>
    public IReadOnlyList<string> Notes => [.. Sentences.Notes(result)];

    /// <summary>What the notes on the leaves mean.</summary>
    public string LeafLegend { get; } = "\"flipped\" is what it would achieve if that leaf said the opposite";

    /// <summary>The heading of the run, or why there is none.</summary>
    public string RunTitle => result.Run switch
    {
        null when result.Leaves[0].Share is null => "No run to the target was found before the stop.",
        null => "No explored run reaches the target under this tree.",
        [] => "The initial state is a target already.",
        var run => $"Most probable run to {(result.Space.Goal.Payoff is SafetyProbability ? "a state that breaks the condition" : "the target")}, "
            + $"in {Numbers.Count(run.Count, "step")}:",
    };

    /// <summary>The state that the run starts from.</summary>
    public string Start => PlainText.Of(Variable.Describe(result.Space.Model.Variables, result.Space.ValuesOf(0))[1..^1]);

    /// <summary>The error that was asked for; <see langword="null"/> where the tree passes by breaking a bound.</summary>
    public double? AllowedError => result.Holds == false ? null : result.AllowedError;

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
                $"engine {settings.Engine}", $"learner {(search.OnlyImitates ? Learner.C45 : Learner.Search)}", search.Controller ? "a controller" : null,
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

    /// <summary>Why the leaf with this <see cref="LeafInsight.Node"/> matters.</summary>
    public string OfLeaf(int node) => Sentences.Leaf(result.LeafAt(node));

    /// <summary>What the tree at this place in <see cref="Explanation.Curve"/> achieves.</summary>
    public string OfCurvePoint(int index) => Sentences.Score(result.Curve[index], Measure);

    /// <summary>Any tree for the same model as a few plain rules.</summary>
    public IReadOnlyList<string> RulesOf(DecisionTree tree) => PlainRules.Of(tree, Wording);

    /// <summary>The most probable run, folded to about this many lines.</summary>
    public IReadOnlyList<RunLine> RunIn(int lines) => FoldedRun.Of(result.Run ?? [], Math.Max(2, lines));
}
