namespace Mdp.Core;

/// <summary>A feature's value for a state and, if it reads one, a choice.</summary>
internal delegate int FeatureReader(ReadOnlySpan<int> state, ChoiceKind? kind);

/// <summary>Two variables that are compared, with their places in the state.</summary>
internal sealed record Operands(Variable Left, int LeftIndex, Variable Right, int RightIndex);

/// <summary>
/// A named number or truth that is read from a state and a choice. Each front end turns its own expressions into these, and trees, preventions
/// and formulas know no other form. A <see cref="FeatureTest"/> compares one with a number.
/// </summary>
/// <param name="Column">Its name, and how its values print.</param>
/// <param name="Read">Its value. A condition gives 1 where it holds, and 0 elsewhere.</param>
internal sealed record Feature(Variable Column, FeatureReader Read)
{
    /// <summary>Whether it is true or false by itself, and needs no threshold.</summary>
    public bool IsCondition { get; init; }

    public bool ReadsChoice { get; init; }

    public bool ReadsState { get; init; } = true;

    /// <summary>Its place in the state, where it is a plain variable, which is quicker to read.</summary>
    public int? Index { get; init; }

    /// <summary>The delegate behind a feature that <see cref="Condition"/> made.</summary>
    public StatePredicate? Predicate { get; private init; }

    /// <summary>The variables behind a feature that <see cref="OrderOf"/> made.</summary>
    public Operands? Operands { get; private init; }

    /// <summary>Gives 1 where all that a condition reads exists, as <c>Queue[0]</c> may not; null if that is everywhere.</summary>
    public FeatureReader? IsDefined { get; init; }

    /// <summary>What holds where a condition is defined and false, if its front end has words for that.</summary>
    public string? Opposite { get; init; }

    public string Name => Column.Name;

    public static Feature Of(Variable variable, int index) => new(variable, (state, _) => state[index]) { Index = index };

    /// <summary>A condition on the state alone.</summary>
    public static Feature Condition(string text, StatePredicate holds) =>
        new(Variable.Boolean(text.Length > 0 ? text : "condition"), (state, _) => holds(state) ? 1 : 0) { IsCondition = true, Predicate = holds };

    /// <summary>The number -1, 0 or 1, as the left variable is less than the right one, equal to it, or greater.</summary>
    public static Feature OrderOf(Operands operands)
    {
        var column = new Variable($"the order of {operands.Left.Name} and {operands.Right.Name}", -1, 1);
        var left = operands.LeftIndex;
        var right = operands.RightIndex;
        return new(column, (state, _) => state[left].CompareTo(state[right])) { Operands = operands };
    }

    /// <summary>The value that a tree compares with its threshold. A condition's threshold is 0, so here it is 0 where it holds.</summary>
    public int Level(ReadOnlySpan<int> state, ChoiceKind? kind) => IsCondition ? 1 - Read(state, kind) : Read(state, kind);

    /// <summary>
    /// A condition's opposite. It can be said plainly only where the condition is defined: a missing element is neither above 1 nor at most 1.
    /// </summary>
    public string Negated(bool isDefined) =>
        (Opposite ?? PrismText.OppositeOf(Name)) is { } opposite && (isDefined || opposite[0] == '!') ? opposite : PrismText.Not(Name);

    /// <summary>The test, as a tree file stores it, that this feature's <see cref="Level"/> is at most a threshold.</summary>
    public TTest ToTest<TTest>(int threshold)
        where TTest : IStoredTest<TTest> => TTest.Of(this, threshold);
}
