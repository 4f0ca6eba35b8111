using System.Runtime.CompilerServices;

namespace Mdp.Core;

/// <summary>Whether something holds in a state.</summary>
/// <param name="state">The value of each variable.</param>
public delegate bool StatePredicate(ReadOnlySpan<int> state);

/// <summary>What taking a choice earns, the state's own reward included. It must be finite.</summary>
/// <param name="state">The value of each variable.</param>
/// <param name="kind">The number that the model gave to <see cref="ChoiceWriter.BeginChoice"/>.</param>
public delegate double ChoiceReward(ReadOnlySpan<int> state, int kind);

/// <summary>A question about a model: a probability or an expected reward, at its greatest unless said otherwise. Immutable.</summary>
public sealed partial class Objective
{
    private readonly string path;
    private string? name;
    private string within = "";

    private Objective(string path, StatePredicate? target, Payoff payoff)
    {
        this.path = path;
        Target = target ?? throw new ArgumentNullException(nameof(target));
        Goal = new Goal(Direction.Max, payoff);
    }

    /// <summary>Where runs end. For <see cref="Always"/> these are the states that break the condition.</summary>
    internal StatePredicate Target { get; private set; }

    /// <summary>Where runs may go on; everywhere if null.</summary>
    internal StatePredicate? Allowed { get; private set; }

    internal Goal Goal { get; private set; }

    /// <summary>What must be remembered of a run to tell whether a target counts.</summary>
    internal IReadOnlyList<Memory> Memories { get; private set; } = [];

    internal Bound? Bound { get; private set; }

    /// <summary>The model whose states the delegates can read, if they can read only one's.</summary>
    internal IModel? Owner { get; private set; }

    /// <summary>Whether the delegates are ours, compiled from a property, and so safe on any thread.</summary>
    internal bool IsCompiled { get; set; }

    internal ChoiceReward? Reward => Goal.Payoff.Reward;

    /// <summary>Whether its conditions tell a state with no choice from the others, as PRISM's label "deadlock" does.</summary>
    internal bool ReadsDeadlocks { get; set; }

    /// <summary>If set, only the strategies count under which almost every run is fair. That goes for nested queries too.</summary>
    internal FairnessAssumption? Fairness { get; private set; }

    /// <summary>Whether strategies that cannot see the memories will do, so that a solver may leave those out of the states.</summary>
    internal bool IsMemoryOptional { get; private set; }

    /// <summary>The counter that a solver took out of <see cref="Memories"/>, to count for itself.</summary>
    internal Counter? OmittedCounter { get; private set; }

    /// <summary>Whether a state with no choice must be given one that stays.</summary>
    internal bool StaysInDeadlock => Goal.Payoff.EarnsInDeadlock || Memories.Any(memory => memory.RunsOnInDeadlock);

    /// <summary>Whether the state space gets one extra state, in which runs end that meet no target.</summary>
    internal bool NeedsEndState => !Goal.Payoff.HasTarget || Goal.IsLongRun || OmittedCounter is not null;

    /// <summary>
    /// Whether one run to a target decides the bound, however unlikely it is: as for <c>P&lt;=0 [ F bad ]</c>, <c>P&gt;=1 [ G good ]</c>
    /// and <c>Pmax&gt;0 [ F goal ]</c>.
    /// </summary>
    internal bool IsDecidedByOneRun => Goal.CanBeSampled && !Goal.StayingIsBest && Bound is { Excess: 0 } bound
        && bound.Value == Goal.StayValue && bound.Keeps(Goal.StayValue) != bound.Keeps(Goal.Best);

    /// <summary>What follows the operator's letter in a PRISM property, such as <c>max=?</c> or <c>&lt;=0.1</c>.</summary>
    private string Question
    {
        get
        {
            var direction = Goal.Maximise ? "max" : "min";
            return Bound is null || IsWitness ? direction + (Bound?.ToString() ?? "=?") : Bound.ToString();
        }
    }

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

    /// <summary>
    /// The expected reward until a target: <c>R [ F target ]</c>. If the target may be missed it is infinite, with the sign of the rewards.
    /// They may have both signs only if every strategy surely reaches the target.
    /// </summary>
    public static Objective RewardUntil(StatePredicate target, ChoiceReward reward,
        [CallerArgumentExpression(nameof(target))] string text = "target") =>
        new($"F {Body(text)}", target, new RewardUntilTarget(reward ?? throw new ArgumentNullException(nameof(reward)), IsSigned: true));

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
        if (Reward is not null || Filter is not null)
        {
            throw new UnsupportedInputException(Filter is null
                ? "a step bound on a reward is not supported; Reward.Cumulative sums the first steps"
                : "a step bound on a filter is not supported; bound the objective inside it");
        }

        if (Goal.IsLongRun)
        {
            throw new UnsupportedInputException("a step bound on a formula that no finite run decides is not supported; bound its operators");
        }

        var window = new CounterWindow(Memories.OfType<StepCounter>().FirstOrDefault()?.Bounds.Least ?? 0, steps);
        ArgumentOutOfRangeException.ThrowIfLessThan(steps, window.Least);
        var copy = With(Bounded(new PathCondition(Target, Allowed, Memories)));
        copy.Nested = Nested is { } nested ? read => Bounded(nested(read)) : null;
        copy.within = $" within {steps} steps";
        copy.name = IsCompiled && name is not null ? name + copy.within : name;
        return copy;

        PathCondition Bounded(PathCondition condition) =>
            condition with { Memories = [new StepCounter(window), .. condition.Memories.Where(memory => memory is not StepCounter)] };
    }

    /// <summary>Gives the objective the text that explanations show for it.</summary>
    public Objective Named(string text)
    {
        var copy = Copy();
        copy.name = text;
        return copy;
    }

    /// <summary>The objective's name, or else the objective in the style of a PRISM property.</summary>
    public override string ToString() => name ?? (Filter is null ? $"{Goal.Payoff.Letter}{Question} [ {path} ]{within}" : path);

    /// <summary>
    /// The same question about the fair strategies only. A tree must be fair past the targets too, so runs no longer end there.
    /// Its path formula can no longer be changed.
    /// </summary>
    /// <exception cref="UnsupportedInputException">It asks for a reward.</exception>
    internal Objective Assuming(FairnessAssumption? fairness)
    {
        if (fairness is null)
        {
            return this;
        }

        if (Goal.IsReward)
        {
            throw new UnsupportedInputException($"fairness is not supported for the {Goal.Payoff.Noun} of {PlainText.Of(ToString())}, "
                + "only for probabilities: a fair schedule may still delay for as long as it likes");
        }

        var isEndless = Goal.IsLongRun || Filter is not null;
        var copy = isEndless ? Copy() : With(Endless(new PathCondition(Target, Allowed, Memories)));
        copy.Nested = Nested is { } nested && !isEndless ? read => Endless(nested(read)) : Nested;
        copy.Fairness = fairness;
        return copy;

        PathCondition Endless(PathCondition condition) => condition.AsAcceptance(Goal.Payoff, path + within);
    }

    /// <summary>The same question, for a caller whose strategies need not see the memories.</summary>
    internal Objective WithOptionalMemory()
    {
        var copy = Copy();
        copy.IsMemoryOptional = true;
        return copy;
    }

    /// <summary>The objective on states that hold no memory, with a counter that the solver keeps.</summary>
    internal Objective Omitting(Counter counter)
    {
        var copy = Copy();
        copy.Memories = [];
        copy.OmittedCounter = counter;
        return copy;
    }

    /// <summary>The same targets and memory under another goal, and no bound.</summary>
    internal Objective For(Goal goal)
    {
        var copy = Copy();
        copy.Goal = goal;
        copy.Bound = null;
        copy.OmittedCounter = null;
        return copy;
    }

    /// <summary>Refuses a model other than the one that the objective was made for. Its delegates would read the wrong variables.</summary>
    internal void RequireFit(IModel model) => Ownership.Require(Owner, model, $"the property {this}",
        readsChoices: Goal.IsReward || Filter is not null || Nested is not null || Memories.Any(memory => memory is RewardCounter));

    internal Objective OwnedBy(IModel model)
    {
        var copy = Copy();
        copy.Owner = model;
        return copy;
    }

    /// <summary>The text of a condition without the head of its lambda, if it is one.</summary>
    internal static string Body(string text) => LambdaText.Body(text);

    internal Objective With(Direction direction, Bound? bound)
    {
        if (Filter is not null)
        {
            throw new InvalidOperationException("A filter takes its direction and its bound from the objective inside it.");
        }

        if (bound is { Value: var value } && !Goal.Payoff.MayBe(value))
        {
            throw new ArgumentOutOfRangeException(nameof(bound), value,
                "A bound is finite, at most 1 for a probability, and negative only where the value may be.");
        }

        var copy = Copy();
        copy.Goal = Goal with { Direction = direction };
        copy.Bound = bound;

        copy.name = IsCompiled && name is not null ? copy.Reworded(name) : name;
        return copy;
    }

    /// <summary>A property that was read is called by its text. This puts the present question in place of the one that the text asks.</summary>
    private string Reworded(string text)
    {
        var bracket = text.IndexOf('[', StringComparison.Ordinal);
        if (bracket < 0)
        {
            return text;
        }

        var head = text[..bracket];
        var endOfStructure = head.LastIndexOf('}');
        var structure = endOfStructure > 0 ? head[head.LastIndexOf('{', endOfStructure)..(endOfStructure + 1)] : "";
        var isTime = head.StartsWith('T') && !head.Contains(':', StringComparison.Ordinal);
        return $"{(isTime ? "T" : Goal.Payoff.Letter)}{structure}{Question} {text[bracket..]}";
    }

    private Objective Copy() => (Objective)MemberwiseClone();
}
