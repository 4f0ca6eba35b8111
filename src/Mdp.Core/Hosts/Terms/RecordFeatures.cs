using System.Collections.Concurrent;

namespace Mdp.Core.Hosts;

/// <summary>What a tree can test of a model in C#, beyond its plain variables. Thread-safe.</summary>
internal sealed class RecordFeatures(TermSource source, IReadOnlyList<Variable> variables) : IFeatureSource
{
    /// <summary>So many are offered that read the state alone, and as many that read the choice. Each slows the search.</summary>
    private const int MostOffered = 96;
    private const int MostTried = 800;

    private readonly ConcurrentDictionary<string, Condition> conditions = new();
    private readonly ConcurrentDictionary<string, Term> terms = new();

    public TermSource Source => source;

    public IEnumerable<Feature> Offer(IEnumerable<int[]> states, IReadOnlyList<ChoiceKind> kinds)
    {
        var visible = variables.Select(Feature.Of).Where(feature => !feature.Column.IsHidden).ToList();
        var seen = new Observations(states, kinds);

        // A variable has the number of a tuple's element, where a term has its name.
        var survey = new TermSurvey(source, seen, visible.Select(feature => TermCalled(feature.Name).Text).ToHashSet()).Run();
        var candidates = survey.Numbers.Select(term => new Candidate(NumberOf(term, term.Text), term.Effort))
            .Concat(survey.Conditions.Select(condition => new Candidate(FeatureOf(condition, condition.Text), condition.Effort)))
            .OrderBy(candidate => candidate.Effort).Select(candidate => candidate.Feature).ToList();
        var known = candidates.Count == 0 ? [] : visible.Select(seen.FingerprintOf).Append(null).ToHashSet();
        return [.. Distinct(candidates.Where(feature => !feature.ReadsChoice)), .. Distinct(candidates.Where(feature => feature.ReadsChoice))];

        IEnumerable<Feature> Distinct(IEnumerable<Feature> features) =>
            features.Take(MostTried).Where(feature => known.Add(seen.FingerprintOf(feature))).Take(MostOffered);
    }

    public Feature? Find(string name)
    {
        try
        {
            return FeatureOf(ConditionCalled(name), name);
        }
        catch (FormatException)
        {
            return FindNumber(name);
        }
    }

    /// <exception cref="FormatException">The text is no condition on this model.</exception>
    public Condition ConditionCalled(string text) => conditions.GetOrAdd(text, _ => TestParser.ReadCondition(source, text));

    /// <exception cref="FormatException">The text is no term of this model.</exception>
    public Term TermCalled(string text) => terms.GetOrAdd(text, _ => TestParser.ReadTerm(source, text));

    public Feature? FindNumber(string name)
    {
        try
        {
            return TermCalled(name) is { Shape: ScalarShape } term ? NumberOf(term, name) : null;
        }
        catch (FormatException)
        {
            return null;
        }
    }

    private static Feature FeatureOf(Condition condition, string name) => new(Variable.Boolean(name), (state, kind) => condition.Holds(state, kind) ? 1 : 0)
    {
        IsCondition = true,
        ReadsState = condition.ReadsState,
        ReadsChoice = condition.ReadsChoice,
    };

    /// <summary>Where the term has no value, it counts as greater than any threshold.</summary>
    private static Feature NumberOf(Term term, string name)
    {
        var shape = (ScalarShape)term.Shape;
        var column = term is CountTerm or MatchCountTerm ? new Variable(name, 0) : shape.AsVariable(name) ?? new Variable(name);
        return new(column, (state, kind) => term.TryRead(state, kind, out var cells) ? int.CreateSaturating(shape.NumberOf(cells[0])) : int.MaxValue)
        {
            ReadsState = term.ReadsState,
            ReadsChoice = term.ReadsChoice,
        };
    }

    private sealed record Candidate(Feature Feature, int Effort);
}
