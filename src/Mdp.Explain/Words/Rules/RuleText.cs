using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Explain;

/// <summary>A tree as a few rules in words, each of which says what is done.</summary>
internal sealed class RuleText
{
    private const string UntilForced = "for as long as anything else can happen";

    private readonly TreeWording wording;
    private readonly Vocabulary vocabulary;
    private readonly ChoiceNames names;
    private readonly Evidence? evidence;
    private readonly List<Clause> clauses;

    /// <param name="tree">The tree.</param>
    /// <param name="wording">The model's words.</param>
    /// <param name="space">The explored states.</param>
    /// <param name="mayRunHost">Whether the host's own features may be called from this thread.</param>
    public RuleText(DecisionTree tree, TreeWording wording, StateSpace space, bool mayRunHost)
    {
        this.wording = wording;
        vocabulary = Vocabulary.Of(space);
        names = new ChoiceNames(wording);
        evidence = !tree.IsLeaf && (mayRunHost || vocabulary.IsThreadSafe) ? Evidence.Gather(tree, space) : null;
        var rules = new RuleFinder(vocabulary, new RuleSimplifier(wording.Commands, evidence)).Of(tree.ToVerdicts());
        Named = [.. rules.SelectMany(rule => rule.OfChoice).Select(literal => literal.Test)];
        clauses = [.. rules.GroupBy(rule =>
            (rule.Takes, When: Conditions(rule), Apart: rule.OfChoice.Count() == 1 && rule.OfChoice.First().Holds ? null : rule))
            .Select(group => new Clause(group.Key.Takes, ByLines([.. group.Select(Subject)]), group.Key.When))];
    }

    /// <summary>The tests of choices that the rules name.</summary>
    public IReadOnlyList<TreeTest> Named { get; }

    /// <summary>The rules, and last what happens where they leave a choice open.</summary>
    public IReadOnlyList<string> Sentences => clauses.Count == 0
        ? ["Pick any choice at random."]
        : [.. clauses.Select(clause => PlainText.Of(clause.Text("Take", "Put off")) + "."), Closing];

    /// <summary>What a schedule does that follows the rules, as in "puts off `fill` while x = 1"; null if that takes more than a sentence.</summary>
    public string? Habit =>
        clauses.Count is > 0 and <= 3 && string.Join(", and ", clauses.Select(clause => clause.Text("takes", "puts off"))) is { Length: < 200 } text
        ? PlainText.Of(text)
        : null;

    private string Closing => clauses.Exists(clause => !clause.Takes && clause.When.Length > 0)
        ? "Pick at random wherever that leaves a choice. What is put off is taken only when nothing else can happen."
        : "Pick at random wherever that leaves a choice.";

    /// <summary>Several commands that go by their lines alone share one phrase.</summary>
    private static List<string> ByLines(List<string> subjects)
    {
        const string Phrase = "the command on line ";
        var plain = subjects.FindAll(subject => subject.StartsWith(Phrase, StringComparison.Ordinal) && subject[Phrase.Length..].All(char.IsDigit));
        var lines = plain.Select(subject => subject[Phrase.Length..]).OrderBy(line => line.Length).ThenBy(line => line, StringComparer.Ordinal);
        return plain.Count < 2 ? subjects : [.. subjects.Except(plain), $"the commands on lines {string.Join(", ", lines)}"];
    }

    private string Subject(Rule rule)
    {
        var (wanted, excluded) = (Names(holds: true), Names(holds: false));
        var subject = wanted.Count > 0 ? string.Join(" together with ", wanted) : "any choice";
        return excluded.Count > 0 ? $"{subject} other than {Explain.Sentences.Listed(excluded, "and")}" : subject;

        List<string> Names(bool holds) => [.. rule.OfChoice.Where(literal => literal.Holds == holds).Select(literal => names.Of(literal.Test))];
    }

    private string Conditions(Rule rule) => string.Join(" and ", rule.Conditions
        .GroupBy(literal => literal.Test is VariableTest number ? number with { AtMost = 0 } : literal.Test)
        .Select(own => own.Key is VariableTest number ? Range(number.Variable, [.. own]) : Condition(own.First(), rule)));

    private string Range(string variable, List<Literal> bounds) => wording.DescribeRange(variable,
        bounds.Max(bound => bound.Holds ? long.MinValue : ((VariableTest)bound.Test).AtMost),
        bounds.Min(bound => bound.Holds ? ((VariableTest)bound.Test).AtMost : long.MaxValue));

    private string Condition(Literal literal, Rule rule)
    {
        var condition = vocabulary.Resolve(literal.Test).Feature;
        var isDefined = condition.IsDefined is null || evidence?.IsDefined(literal.Test, evidence.Matching(rule.Literals)) == true;
        return literal.Holds ? condition.Name : condition.Negated(isDefined);
    }

    /// <summary>The rules of one kind that have the same conditions.</summary>
    private sealed record Clause(bool Takes, List<string> Subjects, string When)
    {
        public string Text(string take, string putOff) => Takes
            ? $"{take} {Explain.Sentences.Listed(Subjects, "or")} {(When.Length > 0 ? $"when {When}" : "whenever possible")}"
            : $"{putOff} {Explain.Sentences.Listed(Subjects, "and")} {(When.Length > 0 ? $"while {When}" : UntilForced)}";
    }
}
