namespace Mdp.Core;

/// <summary>The features that a tree may test on a model, or on a plain table.</summary>
/// <param name="variables">What a state lists.</param>
/// <param name="model">The model, if there is one.</param>
internal sealed class Vocabulary(IReadOnlyList<Variable> variables, IModel? model)
{
    private const int MostComparedVariables = 60;

    public IReadOnlyList<Variable> Variables => variables;

    public ISourceModel? Source => model as ISourceModel;

    public Hosts.RecordFeatures? Record => (model as IRecordModel)?.Features;

    /// <summary>Whether features may be read from any thread. A host's own code may not.</summary>
    public bool IsThreadSafe => model is not IFeatureSource || model.IsThreadSafe;

    public IEnumerable<Feature> Visible => variables.Select(Feature.Of).Where(feature => !feature.Column.IsHidden);

    public static Vocabulary Of(StateSpace space) => new(space.Layout.Variables, space.Model);

    /// <summary>The features that are on offer without being asked for, where some states of a space are met.</summary>
    public static List<Feature> Offered(StateSpace space, IEnumerable<int> states) =>
        [.. Of(space).Visible, .. (space.Model as IFeatureSource)?.Offer(states.Select(space.ValuesOf), space.Kinds) ?? []];

    /// <summary>The number that a tree names, or null.</summary>
    public Feature? FindNumber(string name) =>
        Visible.FirstOrDefault(feature => feature.Name == name) ?? ((model as IFeatureSource)?.Find(name) is { IsCondition: false } own ? own : null);

    /// <summary>The condition that a tree names. A comparison of two variables needs no source language.</summary>
    /// <exception cref="InputException">The model has no such condition.</exception>
    public Feature Condition(string text)
    {
        if ((model as IFeatureSource)?.Find(text) is { IsCondition: true } own)
        {
            return own;
        }

        return Feature.Condition(text, AsComparison(text) switch
        {
            { Symbol: "<=", Left: var a, Right: var b } => state => state[a] <= state[b],
            { Symbol: "<", Left: var a, Right: var b } => state => state[a] < state[b],
            { Left: var a, Right: var b } => state => state[a] == state[b],
            null => Source?.Compile(text) ?? throw new InputException(
                Record?.FaultOf(text) ?? "a model without a source can only compare two of its variables, with <, <= or ="),
        });
    }

    public Comparison? AsComparison(string text)
    {
        foreach (var symbol in (string[])["<=", "<", "="])
        {
            if (text.Split(symbol, StringSplitOptions.TrimEntries) is [var left, var right] && IndexOf(left) is { } a && IndexOf(right) is { } b)
            {
                return new Comparison(a, symbol, b);
            }
        }

        return null;
    }

    public int? IndexOf(string name) => Visible.FirstOrDefault(feature => feature.Name == name)?.Index;

    /// <summary>Comparisons of two of the model's variables whose ranges overlap, the most alike first.</summary>
    public IEnumerable<string> Comparisons()
    {
        var compared = (model?.Variables ?? variables)
            .Where(variable => !variable.IsHidden && variable.ValueNames is null && variable.Min < variable.Max).Take(MostComparedVariables).ToList();
        return compared.SelectMany((a, i) => compared.Skip(i + 1).Select(b => (A: a, B: b)))
            .Where(pair => pair.A.IsBoolean == pair.B.IsBoolean && pair.A.Min < pair.B.Max && pair.B.Min < pair.A.Max)
            .OrderBy(pair => Math.Abs((long)pair.A.Max - pair.B.Max) + Math.Abs((long)pair.A.Min - pair.B.Min))
            .SelectMany(pair => (pair.A.IsBoolean ? ["="] : (string[])["=", "<", "<="]).Select(symbol => pair.A.Name + symbol + pair.B.Name));
    }
}

/// <summary>Two variables by their places in the state, with <c>&lt;</c>, <c>&lt;=</c> or <c>=</c> between them.</summary>
internal sealed record Comparison(int Left, string Symbol, int Right);
