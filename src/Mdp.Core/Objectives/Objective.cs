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

    private Objective(string path, StatePredicate? target, Payoff payoff) =>
        (this.path, Target, Goal) = (path, target ?? throw new ArgumentNullException(nameof(target)), new Goal(Direction.Max, payoff));

    /// <summary>Where runs end. For <see cref="Always"/> these are the states that break the condition.</summary>
    internal StatePredicate Target { get; }

    /// <summary>Where runs may go on; everywhere if null.</summary>
    internal StatePredicate? Allowed { get; private init; }

    internal Goal Goal { get; private set; }

    /// <summary>What must be remembered of a run to tell whether a target counts.</summary>
    internal IReadOnlyList<Memory> Memories { get; private set; } = [];

    internal Bound? Bound { get; private set; }

    /// <summary>The model whose states the delegates can read, if they can read only one's.</summary>
    internal IModel? Owner { get; private set; }

    /// <summary>Whether the delegates are ours, compiled from a property, and so safe on any thread.</summary>
    internal bool IsCompiled { get; set; }

    internal ChoiceReward? Reward => Goal.Payoff.Reward;

    /// <summary>The step bound, where that is all the memory. A solver can then count the steps itself, and store no product.</summary>
    internal int? Horizon => Memories is [StepCounter counter] ? counter.Most : null;

    private string Question => Bound?.ToString() ?? (Goal.Maximise ? "max=?" : "min=?");

    /// <summary>The probability of reaching a target: <c>P [ F target ]</c>.</summary>
    public static Objective Eventually(StatePredicate target, [CallerArgumentExpression(nameof(target))] string text = "target") =>
        new($"F {Body(text)}", target, new ReachProbability());

    /// <summary>The probability that a condition never fails: <c>P [ G condition ]</c>.</summary>
    public static Objective Always(StatePredicate condition, [CallerArgumentExpression(nameof(condition))] string text = "condition")
    {
        ArgumentNullException.ThrowIfNull(condition);
        return new($"G {Body(text)}", state => !condition(state), new SafetyProbability());
    }

    /// <summary>The probability of reaching a target while a condition holds: <c>P [ condition U target ]</c>.</summary>
    public static Objective Until(StatePredicate condition, StatePredicate target,
        [CallerArgumentExpression(nameof(condition))] string conditionText = "condition",
        [CallerArgumentExpression(nameof(target))] string text = "target") =>
        new($"{Body(conditionText)} U {Body(text)}", target, new ReachProbability())
        {
            Allowed = condition ?? throw new ArgumentNullException(nameof(condition)),
        };

    /// <summary>The expected reward until a target: <c>R [ F target ]</c>. It is infinite if the target may be missed.</summary>
    public static Objective RewardUntil(StatePredicate target, ChoiceReward reward, [CallerArgumentExpression(nameof(target))] string text = "target") =>
        new($"F {Body(text)}", target, new RewardUntilTarget(reward ?? throw new ArgumentNullException(nameof(reward))));

    /// <summary>Asks for the greatest value that a strategy achieves.</summary>
    public Objective Max() => With(Direction.Max, null);

    /// <summary>Asks for the least value that a strategy achieves.</summary>
    public Objective Min() => With(Direction.Min, null);

    /// <summary>Claims that every strategy achieves at most <paramref name="bound"/>.</summary>
    public Objective AtMost(double bound) => With(Direction.Max, new Bound(bound, IsUpper: true, IsStrict: false));

    /// <summary>Claims that every strategy achieves less than <paramref name="bound"/>.</summary>
    public Objective Below(double bound) => With(Direction.Max, new Bound(bound, IsUpper: true, IsStrict: true));

    /// <summary>Claims that every strategy achieves at least <paramref name="bound"/>.</summary>
    public Objective AtLeast(double bound) => With(Direction.Min, new Bound(bound, IsUpper: false, IsStrict: false));

    /// <summary>Claims that every strategy achieves more than <paramref name="bound"/>.</summary>
    public Objective Above(double bound) => With(Direction.Min, new Bound(bound, IsUpper: false, IsStrict: true));

    /// <summary>Looks at the first <paramref name="steps"/> steps only. The state gains a variable <c>step</c>. Not for rewards.</summary>
    public Objective WithinSteps(int steps)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(steps);
        var copy = Copy();
        copy.name = IsCompiled && name is not null ? $"{name} within {steps} steps" : name;
        copy.Memories = Reward is null ? [new StepCounter(steps)] : throw new UnsupportedInputException("a step bound on a reward is not supported");
        return copy;
    }

    /// <summary>Gives the objective the text that explanations show for it.</summary>
    public Objective Named(string text)
    {
        var copy = Copy();
        copy.name = text;
        return copy;
    }

    /// <summary>The objective's name, or else the objective in the style of a PRISM property.</summary>
    public override string ToString() => name
        ?? $"{(Reward is null ? "P" : "R")}{Question} [ {path} ]"
            + (Horizon is { } steps ? $" within {steps} steps" : "");

    internal Objective WithoutHorizon()
    {
        var copy = Copy();
        copy.Memories = Horizon is null ? Memories : [];
        return copy;
    }

    /// <summary>The same targets and memory under another goal, and no bound.</summary>
    internal Objective For(Goal goal)
    {
        var copy = Copy();
        (copy.Goal, copy.Bound) = (goal, null);
        return copy;
    }

    /// <summary>Refuses a model other than the one that the objective was made for. Its delegates would read the wrong variables.</summary>
    internal void RequireFit(IModel model) => Ownership.Require(Owner, model, $"the property {this}", readsChoices: Goal.IsReward);

    internal Objective OwnedBy(IModel model)
    {
        var copy = Copy();
        copy.Owner = model;
        return copy;
    }

    private static string Body(string lambda) => lambda.Split("=>", 2)[^1].Trim();

    private Objective Copy() => (Objective)MemberwiseClone();

    private Objective With(Direction direction, Bound? bound)
    {
        if (bound is { Value: var value } && !(value >= 0 && (Reward is null ? value <= 1 : double.IsFinite(value))))
        {
            throw new ArgumentOutOfRangeException(nameof(bound), value, "A bound is finite and not negative, and at most 1 for a probability.");
        }

        var copy = Copy();
        (copy.Goal, copy.Bound) = (Goal with { Direction = direction }, bound);

        // A property that was read is called by its text, which must not go on asking another question.
        if (IsCompiled && name?.IndexOf('[', StringComparison.Ordinal) is >= 0 and var bracket)
        {
            var structure = name.LastIndexOf('}', bracket) is > 0 and var end ? name[name.LastIndexOf('{', end)..(end + 1)] : "";
            copy.name = $"{(Goal.IsReward ? "R" : "P")}{structure}{copy.Question} {name[bracket..]}";
        }

        return copy;
    }
}
