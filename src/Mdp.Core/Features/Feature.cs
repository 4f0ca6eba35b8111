namespace Mdp.Core;

/// <summary>A feature's value for a state and, if it reads one, a choice.</summary>
internal delegate int FeatureReader(ReadOnlySpan<int> state, ChoiceKind? kind);

/// <summary>Something that a tree can test: a number, against a threshold, or a condition.</summary>
/// <param name="Column">Its name, and how its values print.</param>
/// <param name="Read">Its value. A condition gives 1 where it holds.</param>
internal sealed record Feature(Variable Column, FeatureReader Read)
{
    /// <summary>Whether a tree tests it as an expression, and not as a variable.</summary>
    public bool IsCondition { get; init; }

    public bool ReadsChoice { get; init; }

    public bool ReadsState { get; init; } = true;

    /// <summary>Its place in the state, where it is a plain variable, which is quicker to read.</summary>
    public int? Index { get; init; }

    public string Name => Column.Name;

    public static Feature Of(Variable variable, int index) => new(variable, (state, _) => state[index]) { Index = index };

    public static Feature Condition(string text, StatePredicate holds) =>
        new(Variable.Boolean(text), (state, _) => holds(state) ? 1 : 0) { IsCondition = true };

    /// <summary>The value that a test compares with its threshold. A condition's threshold is 0, so here it is 0 where it holds.</summary>
    public int Level(ReadOnlySpan<int> state, ChoiceKind? kind) => IsCondition ? 1 - Read(state, kind) : Read(state, kind);
}

/// <summary>A model that has features beyond its visible variables.</summary>
internal interface IFeatureSource
{
    /// <summary>
    /// The further features that are worth testing, given the states and kinds that were met, in an order that does not depend on theirs.
    /// </summary>
    IEnumerable<Feature> Offer(IEnumerable<int[]> states, IReadOnlyList<ChoiceKind> kinds);

    /// <summary>The feature that a stored tree names, or null.</summary>
    Feature? Find(string name);
}
