using System.Runtime.CompilerServices;

namespace Mdp.Core;

/// <summary>
/// A statement about a run, in linear temporal logic. <see cref="Quantity.ProbabilityOf(PathFormula)"/> asks for its probability.
/// Time passes in a state with no choice. Immutable.
/// </summary>
public sealed class PathFormula
{
    internal PathFormula(PathNode node) => Node = node;

    internal PathNode Node { get; }

    /// <summary>Both hold.</summary>
    public static PathFormula operator &(PathFormula left, PathFormula right) => left.Join(PathOperator.And, right);

    /// <summary>At least one holds.</summary>
    public static PathFormula operator |(PathFormula left, PathFormula right) => left.Join(PathOperator.Or, right);

    /// <summary>It does not hold.</summary>
    public static PathFormula operator !(PathFormula formula) => new(formula.Node.Negation());

    /// <summary>A condition holds in the first state.</summary>
    public static PathFormula Now(StatePredicate condition, [CallerArgumentExpression(nameof(condition))] string text = "condition") =>
        Of(StateFormula.Of(condition, text));

    /// <summary>An objective's bound holds from the first state on, as for a nested <c>P&gt;=1 [ F done ]</c>.</summary>
    /// <exception cref="ArgumentException">The objective has no bound.</exception>
    public static PathFormula Now(Objective claim) =>
        claim.IsClaim ? Of(StateFormula.Of(claim)) : throw new ArgumentException("The objective needs a bound, such as AtLeast(1).", nameof(claim));

    /// <summary>This holds from the next state on: <c>X</c>.</summary>
    public PathFormula Next() => new(new PathNode(PathOperator.Next, null, Node));

    /// <summary>This holds from some state on: <c>F</c>.</summary>
    public PathFormula Eventually() => new(new PathNode(PathOperator.Until, PathNode.True, Node));

    /// <summary>This holds from every state on: <c>G</c>.</summary>
    public PathFormula Always() => new(new PathNode(PathOperator.Release, PathNode.False, Node));

    /// <summary>This holds again and again: <c>G F</c>.</summary>
    public PathFormula AlwaysEventually() => Eventually().Always();

    /// <summary>This holds for good, from some state on: <c>F G</c>.</summary>
    public PathFormula EventuallyAlways() => Always().Eventually();

    /// <summary>Whenever this holds, the other does then or later: <c>G (a =&gt; (F b))</c>.</summary>
    public PathFormula LeadsTo(PathFormula other) => Implies((other ?? throw new ArgumentNullException(nameof(other))).Eventually()).Always();

    /// <summary>If this holds, so does the other: <c>=&gt;</c>.</summary>
    public PathFormula Implies(PathFormula other) => !this | other;

    /// <summary>The other comes to hold, and until then this does: <c>U</c>.</summary>
    public PathFormula Until(PathFormula other) => Join(PathOperator.Until, other);

    /// <summary>This holds until the other does, or for ever: <c>W</c>.</summary>
    public PathFormula WeakUntil(PathFormula other) => Join(PathOperator.WeakUntil, other);

    /// <summary>The other holds up to and including the first time that this does, or for ever: <c>R</c>.</summary>
    public PathFormula Releases(PathFormula other) => Join(PathOperator.Release, other);

    /// <summary>Lets the outermost F, G, U, W or R look only after this many steps, both ends included.</summary>
    public PathFormula AtSteps(int least = 0, int? most = null) => new(Bounded() with { Steps = CounterWindow.Checked(least, most) });

    /// <summary>
    /// Lets the outermost F, G, U, W or R look only while this much of a reward has been gathered. Its values must be whole numbers.
    /// </summary>
    public PathFormula Gathering(Reward reward, int least = 0, int? most = null) =>
        new(Bounded() with { Gathered = [.. Node.Gathered ?? [], new RewardBound(reward.Structure, CounterWindow.Checked(least, most))] });

    /// <summary>The formula as PRISM writes it.</summary>
    public override string ToString() => Node.ToString();

    internal static PathFormula Of(StateFormula atom) => new(new PathNode(PathOperator.Atom) { Atom = atom });

    private PathFormula Join(PathOperator op, PathFormula other) =>
        new(new PathNode(op, Node, (other ?? throw new ArgumentNullException(nameof(other))).Node));

    private PathNode Bounded() => Node.TakesBounds
        ? Node
        : throw new InvalidOperationException($"{this} has no outermost F, G, U, W or R to bound.");
}
