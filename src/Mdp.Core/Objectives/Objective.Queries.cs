using System.Runtime.CompilerServices;

namespace Mdp.Core;

/// <content>Path formulas, and questions about several states.</content>
public sealed partial class Objective
{
    /// <summary>The states that stand in for the model's initial ones, if any do.</summary>
    internal IReadOnlyList<int[]>? Starts { get; private set; }

    /// <summary>If set, this is the whole question, and the target and the goal mean nothing.</summary>
    internal Filter? Filter { get; private init; }

    /// <summary>Where the path formula has queries in it: its condition, once they can be read.</summary>
    internal Func<AtomReader, PathCondition>? Nested { get; private set; }

    /// <summary>Whether the answer is true or false.</summary>
    internal bool IsClaim => Filter?.IsBoolean ?? Bound is not null;

    /// <summary>Whether the bound speaks of some strategy, so that a tree that meets it is a witness.</summary>
    internal bool IsWitness => Bound is { } bound && bound.IsUpper != Goal.Maximise;

    /// <summary>Claims only that some strategy keeps the bound, as <c>Pmax&gt;=0.1</c> does. A tree passes by keeping it.</summary>
    /// <exception cref="InvalidOperationException">There is no bound.</exception>
    public Objective ForSomeStrategy() => Bound is { } bound
        ? With(bound.IsUpper ? Direction.Min : Direction.Max, bound)
        : throw new InvalidOperationException("Give the bound first, as in AtLeast(0.1).ForSomeStrategy().");

    /// <summary>Lets these be the initial states. A bound must then hold in each, and a value is the best of theirs.</summary>
    public Objective StartingIn(params IEnumerable<int[]> states)
    {
        var copy = Copy();
        copy.Starts = states.Select(state => state.ToArray()).ToList() is [_, ..] all
            ? all
            : throw new ArgumentException("There must be a state.", nameof(states));
        return copy;
    }

    /// <summary>
    /// Asks this in each reachable state that satisfies a condition, and makes one answer of theirs, as PRISM's <c>filter</c> does.
    /// </summary>
    /// <exception cref="ArgumentException">The kind needs a bound and there is none, or the other way round.</exception>
    public Objective Over(FilterKind kind, StatePredicate states, [CallerArgumentExpression(nameof(states))] string text = "states") =>
        Over(kind, StateFormula.Of(states, text));

    internal static Objective Of(PathFormula formula) =>
        Over(formula.Node, PathCondition.IsSafety(formula.Node) ? new SafetyProbability() : new ReachProbability(), null);

    internal static Objective Of(Filter filter) =>
        new($"filter({KindName(filter.Kind)}, {filter.Values.Text}, {filter.States?.Text ?? "\"init\""})", _ => false, new ReachProbability())
        {
            Filter = filter,
            Owner = filter.Values.Owner ?? filter.States?.Owner,
        };

    /// <summary>The long-run share of the states in which a formula without temporal operators holds.</summary>
    internal static Objective ShareOf(PathFormula states) => states.Node.IsAboutOneState
        ? Over(states.Node, PathCondition.PrepareShare(states.Node), new ReachProbability(), null)
        : throw new UnsupportedInputException("the long-run share of a path formula is not supported; it takes a condition on a state");

    internal static Objective Over(PathNode formula, Payoff payoff, IModel? owner) =>
        Over(formula, PathCondition.Prepare(formula, payoff is SafetyProbability), payoff, owner);

    private static Objective Over(PathNode formula, Func<AtomReader, PathCondition> condition, Payoff payoff, IModel? owner)
    {
        var atoms = formula.Nodes().Select(node => node.Atom).OfType<StateFormula>().ToList();
        var objective = new Objective(formula.ToString(), _ => false, payoff).With(condition((atom, isNegated) => (atom.Test, isNegated) switch
        {
            (null, _) => _ => throw new InvalidOperationException("A nested query was not solved."),
            (var test, true) => state => !test(state),
            (var test, false) => test,
        }));
        objective.Nested = atoms.Exists(atom => atom.Parts.Count > 0) ? condition : null;
        objective.Owner = owner ?? formula.Gathered?[0].Reward.Owner ?? atoms.Select(atom => atom.Owner).FirstOrDefault(own => own is not null);
        return objective;
    }

    internal static Objective Earning(string text, Payoff payoff, int? steps, IModel? owner) =>
        new(text, _ => false, payoff) { Memories = steps is null ? [] : [new StepCounter(new CounterWindow(0, steps))], Owner = owner };

    internal static string KindName(FilterKind kind) =>
        kind switch { FilterKind.Average => "avg", FilterKind.Only => "state", _ => kind.ToString().ToLowerInvariant() };

    internal Objective Over(FilterKind kind, StateFormula states)
    {
        var filter = new Filter(kind, StateFormula.Of(this), states);
        var objective = Enum.IsDefined(kind) && filter.Fits
            ? Of(filter)
            : throw new ArgumentException($"The filter {kind} takes an objective {(IsClaim ? "without" : "with")} a bound.", nameof(kind));
        objective.Starts = Starts;
        return objective;
    }

    /// <summary>Whether a solver can start on it as it is: it speaks of one state, and needs no other query's answer.</summary>
    internal bool IsDirect(IModel model) =>
        Filter is null && Nested is null && (Starts is null ? model is not IStartSet { HasSeveral: true } : Starts.Count == 1);

    internal IEnumerable<int[]> InitialStatesOf(IModel model)
    {
        if (Starts?.FirstOrDefault(state => state.Length != model.Variables.Count) is { } wrong)
        {
            throw new InputException($"an initial state has {wrong.Length} values, and the model has {model.Variables.Count} variables");
        }

        if ((Starts ?? (model as IStartSet)?.InitialStates) is { } states)
        {
            return states;
        }

        var only = new int[model.Variables.Count];
        model.WriteInitialState(only);
        return [only];
    }

    internal Objective With(PathCondition condition)
    {
        var copy = Copy();
        copy.Target = condition.Target;
        copy.Allowed = condition.Allowed;
        copy.Memories = condition.Memories;
        copy.Goal = condition.Payoff is { } payoff ? new Goal(Goal.Direction, payoff) : Goal;
        copy.Nested = null;
        return copy;
    }

    internal Objective With(Payoff payoff)
    {
        var copy = Copy();
        copy.Goal = new Goal(Goal.Direction, payoff);
        return copy;
    }
}
