using System.Collections.Concurrent;

namespace Mdp.Core.Hosts;

/// <summary>What a tree can test of a model in C#, beyond its plain variables. Thread-safe.</summary>
/// <param name="source">Where the model's terms start.</param>
/// <param name="variables">The model's variables.</param>
/// <param name="stepsOf">The steps that the model takes from a state.</param>
internal sealed class RecordFeatures(TermSource source, IReadOnlyList<Variable> variables, Func<int[], IEnumerable<ObservedStep>> stepsOf)
    : IFeatureSource
{
    /// <summary>At least so many may be offered that read the state alone, and as many that read the choice. Each slows the search.</summary>
    private const int LeastRoom = 96;
    private const int MostRoom = 320;

    /// <summary>Between those limits, the features of all states together have room for this many values.</summary>
    private const int MostValues = 1_000_000;
    private const int MostTried = 1000;

    private readonly ConcurrentDictionary<string, Condition> conditions = new();
    private readonly ConcurrentDictionary<string, Term> terms = new();

    public TermSource Source => source;

    public FeatureOffer Offer(IEnumerable<int[]> states, IReadOnlyList<ChoiceKind> kinds)
    {
        var visible = new Vocabulary(variables, null).Visible.ToList();
        var seen = new Observations(states, kinds, stepsOf);
        RequireFunctions(seen);

        // A variable has the number of a tuple's element, where a term has its name.
        var survey = new TermSurvey(source, seen, visible.Select(feature => TermCalled(feature.Name).Text).ToHashSet()).Run();
        var candidates = survey.Numbers.Select(term => new Candidate(NumberOf(term, term.Text), term.Effort))
            .Concat(survey.Conditions.Select(condition => new Candidate(FeatureOf(condition, condition.Text), condition.Effort)))
            .OrderBy(candidate => candidate.Effort).Select(candidate => candidate.Feature).ToList();
        var fingerprints = candidates.Count == 0 ? [] : visible.Select(seen.FingerprintOf).ToHashSet();
        var room = Math.Clamp(MostValues / (seen.StateCount + 1), LeastRoom, MostRoom);
        return new FeatureOffer(
            [.. Distinct(readsChoice: false), .. Distinct(readsChoice: true)],
            (left, right) => survey.Roles.AreComparable(TermCalled(left.Name), TermCalled(right.Name)));

        // Those that vary, and that say something which no plainer one says.
        IEnumerable<Feature> Distinct(bool readsChoice) => candidates.Where(feature => feature.ReadsChoice == readsChoice).Take(MostTried)
            .Where(feature => seen.FingerprintOf(feature) is { } fingerprint && fingerprints.Add(fingerprint)).Take(room);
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

    /// <summary>Why a text is no condition on this model; null if it is one.</summary>
    public string? FaultOf(string text)
    {
        try
        {
            ConditionCalled(text);
            return null;
        }
        catch (FormatException fault)
        {
            return fault.Message;
        }
    }

    /// <summary>The labels that actions can have, where their type tells.</summary>
    public IReadOnlyCollection<string>? Labels => source.Action?.Shape switch
    {
        UnionShape union => [.. union.Cases.Select(option => option.Name)],
        EnumShape named and not FlagsShape => named.Values.Keys,
        _ => null,
    };

    private Feature? FindNumber(string name)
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

    private void RequireFunctions(Observations seen)
    {
        foreach (var named in source.Roots().OfType<NamedTerm>())
        {
            if (seen.FindUnsteady(named) is { } state)
            {
                throw HostCode.NotAFunction($"the feature '{named.Text}'", variables, state, "it gave another value");
            }
        }
    }

    private static Feature FeatureOf(Condition condition, string name) =>
        new(Variable.Boolean(name), (state, kind) => condition.Holds(state, kind) ? 1 : 0)
        {
            IsCondition = true,
            ReadsState = condition.ReadsState,
            ReadsChoice = condition.ReadsChoice,
            IsDefined = (state, kind) => condition.IsDefined(state, kind) ? 1 : 0,
            Opposite = condition.Opposite,
        };

    /// <summary>Where the term has no value, it counts as greater than any threshold.</summary>
    private static Feature NumberOf(Term term, string name)
    {
        var shape = (ScalarShape)term.Shape;
        var column = term is CountTerm or MatchCountTerm ? new Variable(name, 0) : shape.AsVariable(name) ?? new Variable(name);
        return new(column.InCSharp(), (state, kind) => term.TryRead(state, kind, out var cells)
            ? int.CreateSaturating(shape.NumberOf(cells[0]))
            : int.MaxValue)
        {
            ReadsState = term.ReadsState,
            ReadsChoice = term.ReadsChoice,
        };
    }

    private sealed record Candidate(Feature Feature, int Effort);
}
