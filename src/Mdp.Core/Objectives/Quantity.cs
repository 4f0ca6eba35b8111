using System.Runtime.CompilerServices;

namespace Mdp.Core;

/// <summary>
/// A probability or an expected reward that has no direction yet. It becomes an <see cref="Objective"/> only by saying which, so that
/// forgetting to is an error at compile time. Immutable.
/// </summary>
public sealed class Quantity
{
    private readonly Objective objective;

    internal Quantity(Objective objective) => this.objective = objective;

    /// <summary>For a reader of properties, which sets the direction itself.</summary>
    internal Objective Undirected => objective;

    /// <summary>The probability of a path formula. Where counters are not enough to follow it, the state gains a variable <c>phase</c>.</summary>
    /// <exception cref="UnsupportedInputException">The formula's automata are too large.</exception>
    public static Quantity ProbabilityOf(PathFormula formula) => new(Objective.Of(formula ?? throw new ArgumentNullException(nameof(formula))));

    /// <inheritdoc cref="Objective.Eventually"/>
    public static Quantity ProbabilityOf(StatePredicate target, [CallerArgumentExpression(nameof(target))] string text = "target") =>
        new(Objective.Eventually(target, text));

    /// <inheritdoc cref="Objective.Always"/>
    public static Quantity ProbabilityOfAlways(StatePredicate condition, [CallerArgumentExpression(nameof(condition))] string text = "condition") =>
        new(Objective.Always(condition, text));

    /// <inheritdoc cref="Objective.Until"/>
    public static Quantity ProbabilityOfUntil(StatePredicate condition, StatePredicate target,
        [CallerArgumentExpression(nameof(condition))] string conditionText = "condition",
        [CallerArgumentExpression(nameof(target))] string text = "target") => new(Objective.Until(condition, target, conditionText, text));

    /// <inheritdoc cref="Objective.RewardUntil"/>
    public static Quantity ExpectedRewardUntil(StatePredicate target, ChoiceReward reward,
        [CallerArgumentExpression(nameof(target))] string text = "target") => new(Objective.RewardUntil(target, reward, text));

    /// <summary>The expected share of its steps that a run spends where a condition holds, in the long run: <c>S [ condition ]</c>.</summary>
    public static Quantity LongRunShareOf(StatePredicate condition, [CallerArgumentExpression(nameof(condition))] string text = "condition") =>
        new(Objective.ShareOf(PathFormula.Now(condition, text)));

    /// <inheritdoc cref="Objective.WithinSteps"/>
    public Quantity WithinSteps(int steps) => new(objective.WithinSteps(steps));

    /// <inheritdoc cref="Objective.Max"/>
    public Objective Max() => objective.Max();

    /// <inheritdoc cref="Objective.Min"/>
    public Objective Min() => objective.Min();

    /// <inheritdoc cref="Objective.AtMost"/>
    public Objective AtMost(double bound) => objective.AtMost(bound);

    /// <inheritdoc cref="Objective.Below"/>
    public Objective Below(double bound) => objective.Below(bound);

    /// <inheritdoc cref="Objective.AtLeast"/>
    public Objective AtLeast(double bound) => objective.AtLeast(bound);

    /// <inheritdoc cref="Objective.Above"/>
    public Objective Above(double bound) => objective.Above(bound);
}
