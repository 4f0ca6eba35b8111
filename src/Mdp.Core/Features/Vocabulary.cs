namespace Mdp.Core;

/// <summary>The features that a tree may test on a model, or on a plain table. It offers them, and finds them by name.</summary>
/// <param name="variables">What a state lists.</param>
/// <param name="model">The model, if there is one.</param>
internal sealed class Vocabulary(IReadOnlyList<Variable> variables, IModel? model)
{
    private const int MostComparedVariables = 60;

    public IReadOnlyList<Variable> Variables => variables;

    /// <summary>The model, if it was read from a language whose conditions it can compile.</summary>
    public ISourceModel? Source => model as ISourceModel;

    /// <summary>The model, if the host's code gives it further features.</summary>
    public IFeatureSource? Host => model as IFeatureSource;

    /// <summary>Whether features may be read from any thread. A host's own code may not.</summary>
    public bool IsThreadSafe => Host is null || model!.IsThreadSafe;

    /// <summary>What stands between the conjuncts of a condition in the model's language.</summary>
    public string And => Host is null ? " & " : " && ";

    public IEnumerable<Feature> Visible => variables.Select(Feature.Of).Where(feature => !feature.Column.IsHidden);

    public static Vocabulary Of(StateSpace space) => new(space.Layout.Variables, space.Model);

    /// <summary>The features that are on offer without being asked for, where some states of a space are met.</summary>
    public static List<Feature> Offered(StateSpace space, IEnumerable<int> states)
    {
        var vocabulary = Of(space);
        return [.. vocabulary.Visible, .. vocabulary.Host?.Offer(states.Select(space.ValuesOf), space.Kinds).Features ?? []];
    }

    /// <summary>What a stored test means on this model.</summary>
    /// <exception cref="InputException">The model has nothing of that name.</exception>
    public FeatureTest Resolve(IStoredTest test) => test.Resolve(this);

    /// <summary>The place in the state of a visible variable, or null.</summary>
    public int? IndexOf(string name)
    {
        for (var index = 0; index < variables.Count; index++)
        {
            if (variables[index].Name == name && !variables[index].IsHidden)
            {
                return index;
            }
        }

        return null;
    }

    /// <summary>The number that a tree names, or null.</summary>
    public Feature? FindNumber(string name)
    {
        if (IndexOf(name) is { } index)
        {
            return Feature.Of(variables[index], index);
        }

        return Host?.Find(name) is { IsCondition: false } own ? own : null;
    }

    /// <summary>The condition that a tree names. A comparison of two variables needs no source language.</summary>
    /// <exception cref="InputException">The model has no such condition.</exception>
    public Feature Condition(string text)
    {
        if (Host?.Find(text) is { IsCondition: true } own)
        {
            return own;
        }

        if (AsComparison(text) is { } comparison)
        {
            return Feature.Condition(text, state => comparison.Holds(state, null));
        }

        return Feature.Condition(text, Source?.Compile(text) ?? throw new InputException(
            Host?.FaultOf(text) ?? "a model without a source can only compare two of its variables, with <, <= or ="));
    }

    /// <summary>The text as a test of the order of two variables, if it is two with <c>&lt;</c>, <c>&lt;=</c> or <c>=</c> between them.</summary>
    public FeatureTest? AsComparison(string text)
    {
        return With("<=", Relation.AtMost, 0) ?? With("<", Relation.AtMost, -1) ?? With("=", Relation.Equal, 0);

        FeatureTest? With(string symbol, Relation relation, int order)
        {
            var sides = text.Split(symbol, StringSplitOptions.TrimEntries);
            return sides.Length == 2 && IndexOf(sides[0]) is { } left && IndexOf(sides[1]) is { } right
                ? new FeatureTest(Feature.OrderOf(new Operands(variables[left], left, variables[right], right)), relation, order)
                : null;
        }
    }

    /// <summary>Comparisons of two of the model's variables whose ranges overlap, those with the most alike ranges first.</summary>
    public IEnumerable<string> Comparisons()
    {
        var compared = (model?.Variables ?? variables)
            .Where(variable => !variable.IsHidden && variable.ValueNames is null && variable.Min < variable.Max).Take(MostComparedVariables).ToList();
        return
            from left in compared
            from right in compared.Skip(compared.IndexOf(left) + 1)
            where left.Overlaps(right)
            orderby Math.Abs((long)left.Max - right.Max) + Math.Abs((long)left.Min - right.Min)
            from symbol in left.IsBoolean ? ["="] : (string[])["=", "<", "<="]
            select left.Name + symbol + right.Name;
    }
}
