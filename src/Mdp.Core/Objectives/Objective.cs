using System.Runtime.CompilerServices;

namespace Mdp.Core;

/// <summary>Whether something holds in a state.</summary>
/// <param name="state">The value of each variable.</param>
public delegate bool StatePredicate(ReadOnlySpan<int> state);

/// <summary>What taking a choice earns, the state's own reward included. It must be finite and not negative.</summary>
/// <param name="state">The value of each variable.</param>
/// <param name="kind">The number that the model gave to <see cref="ChoiceWriter.BeginChoice"/>.</param>
public delegate double ChoiceReward(ReadOnlySpan<int> state, int kind);

/// <summary>A question about a model: a probability or an expected reward, at its greatest unless said otherwise. Immutable.</summary>
public sealed class Objective
{
    private readonly string path;
    private string? name;

    private Objective(string path, StatePredicate target) => (this.path, Target) = (path, target);

    /// <summary>Where runs end. For <see cref="Always"/> these are the states that break the condition.</summary>
    internal StatePredicate Target { get; }

    internal StatePredicate? Allowed { get; private init; }

    internal ChoiceReward? Reward { get; private init; }

    internal bool IsSafety { get; private init; }

    internal bool Maximise { get; private set; } = true;

    internal int? Steps { get; private set; }

    internal Bound? Bound { get; private set; }

    /// <summary>Whether the delegates are ours, compiled from a property, and so safe on any thread.</summary>
    internal bool IsCompiled { get; set; }

    internal Goal Goal => new(Maximise, Reward is not null ? double.PositiveInfinity : IsSafety ? 1 : 0);

    /// <summary>The probability of reaching a target: <c>P [ F target ]</c>.</summary>
    public static Objective Eventually(StatePredicate target, [CallerArgumentExpression(nameof(target))] string text = "target") =>
        new($"F {Body(text)}", target ?? throw new ArgumentNullException(nameof(target)));

    /// <summary>The probability that a condition never fails: <c>P [ G condition ]</c>.</summary>
    public static Objective Always(StatePredicate condition, [CallerArgumentExpression(nameof(condition))] string text = "condition")
    {
        ArgumentNullException.ThrowIfNull(condition);
        return new($"G {Body(text)}", state => !condition(state)) { IsSafety = true };
    }

    /// <summary>The probability of reaching a target while a condition holds: <c>P [ condition U target ]</c>.</summary>
    public static Objective Until(StatePredicate condition, StatePredicate target,
        [CallerArgumentExpression(nameof(condition))] string conditionText = "condition",
        [CallerArgumentExpression(nameof(target))] string text = "target") =>
        new($"{Body(conditionText)} U {Body(text)}", target ?? throw new ArgumentNullException(nameof(target)))
        {
            Allowed = condition ?? throw new ArgumentNullException(nameof(condition)),
        };

    /// <summary>The expected reward until a target: <c>R [ F target ]</c>. It is infinite if the target may be missed.</summary>
    public static Objective RewardUntil(StatePredicate target, ChoiceReward reward, [CallerArgumentExpression(nameof(target))] string text = "target") =>
        new($"F {Body(text)}", target ?? throw new ArgumentNullException(nameof(target)))
        {
            Reward = reward ?? throw new ArgumentNullException(nameof(reward)),
        };

    /// <summary>Asks for the greatest value that a strategy achieves.</summary>
    public Objective Max() => With(maximise: true, null);

    /// <summary>Asks for the least value that a strategy achieves.</summary>
    public Objective Min() => With(maximise: false, null);

    /// <summary>Claims that every strategy achieves at most <paramref name="bound"/>.</summary>
    public Objective AtMost(double bound) => With(maximise: true, new Bound(bound, IsUpper: true, IsStrict: false));

    /// <summary>Claims that every strategy achieves less than <paramref name="bound"/>.</summary>
    public Objective Below(double bound) => With(maximise: true, new Bound(bound, IsUpper: true, IsStrict: true));

    /// <summary>Claims that every strategy achieves at least <paramref name="bound"/>.</summary>
    public Objective AtLeast(double bound) => With(maximise: false, new Bound(bound, IsUpper: false, IsStrict: false));

    /// <summary>Claims that every strategy achieves more than <paramref name="bound"/>.</summary>
    public Objective Above(double bound) => With(maximise: false, new Bound(bound, IsUpper: false, IsStrict: true));

    /// <summary>Looks at the first <paramref name="steps"/> steps only. The state gains a variable <c>step</c>. Not for rewards.</summary>
    public Objective WithinSteps(int steps)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(steps);
        var copy = With(Maximise, Bound);
        copy.Steps = Reward is null ? steps : throw new UnsupportedInputException("a step bound on a reward is not supported");
        return copy;
    }

    /// <summary>Gives the objective the text that explanations show for it.</summary>
    public Objective Named(string text)
    {
        var copy = With(Maximise, Bound);
        copy.name = text;
        return copy;
    }

    /// <summary>The objective's name, or else the objective in the style of a PRISM property.</summary>
    public override string ToString() => name
        ?? $"{(Reward is null ? "P" : "R")}{Bound?.ToString() ?? (Maximise ? "max=?" : "min=?")} [ {path} ]{(Steps is { } steps ? $" within {steps} steps" : "")}";

    internal Objective WithoutSteps()
    {
        var copy = With(Maximise, Bound);
        copy.Steps = null;
        return copy;
    }

    private static string Body(string lambda) => lambda.Split("=>", 2)[^1].Trim();

    private Objective With(bool maximise, Bound? bound)
    {
        if (bound is { Value: var value } && !(value >= 0 && (Reward is null ? value <= 1 : double.IsFinite(value))))
        {
            throw new ArgumentOutOfRangeException(nameof(bound), value, "A bound is finite and not negative, and at most 1 for a probability.");
        }

        var copy = (Objective)MemberwiseClone();
        (copy.Maximise, copy.Bound) = (maximise, bound);
        return copy;
    }
}
