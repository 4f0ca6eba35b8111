using System.Runtime.CompilerServices;

namespace Mdp.Core;

/// <summary>A model whose states the host knows as <typeparamref name="TState"/>. Its objectives and strategies are lambdas over that type.</summary>
public abstract class HostModel<TState> : IModel, IStandIn
{
    private protected HostModel()
    {
    }

    /// <inheritdoc/>
    public bool IsThreadSafe { get; init; }

    IReadOnlyList<Variable> IModel.Variables => Inner.Variables;

    private protected abstract IModel Inner { get; }

    /// <summary>The probability of reaching a target. Go on with its direction or its bound, as in <c>.Max()</c> or <c>.AtMost(0.01)</c>.</summary>
    public Quantity ProbabilityOf(Func<TState, bool> target, [CallerArgumentExpression(nameof(target))] string text = "target") =>
        new(Eventually(target, text));

    /// <summary>The probability that a condition never fails. Go on with its direction or its bound.</summary>
    public Quantity ProbabilityOfAlways(Func<TState, bool> condition, [CallerArgumentExpression(nameof(condition))] string text = "condition") =>
        new(Always(condition, text));

    /// <summary>The probability of reaching a target while a condition holds. Go on with its direction or its bound.</summary>
    public Quantity ProbabilityOfUntil(Func<TState, bool> condition, Func<TState, bool> target,
        [CallerArgumentExpression(nameof(condition))] string conditionText = "condition",
        [CallerArgumentExpression(nameof(target))] string text = "target") => new(Until(condition, target, conditionText, text));

    /// <summary>The greatest probability of reaching a target.</summary>
    public Objective Eventually(Func<TState, bool> target, [CallerArgumentExpression(nameof(target))] string text = "target") =>
        Objective.Eventually(Over(target), text).OwnedBy(this);

    /// <summary>The greatest probability that a condition never fails.</summary>
    public Objective Always(Func<TState, bool> condition, [CallerArgumentExpression(nameof(condition))] string text = "condition") =>
        Objective.Always(Over(condition), text).OwnedBy(this);

    /// <summary>The greatest probability of reaching a target while a condition holds.</summary>
    public Objective Until(Func<TState, bool> condition, Func<TState, bool> target,
        [CallerArgumentExpression(nameof(condition))] string conditionText = "condition",
        [CallerArgumentExpression(nameof(target))] string text = "target") =>
        Objective.Until(Over(condition), Over(target), conditionText, text).OwnedBy(this);

    /// <summary>A strategy, given by whether it plays a choice in a state.</summary>
    public Strategy StrategyFrom(Func<TState, EnabledChoice, bool> isGood) => Owned(Strategy.From((state, choice) => isGood(Decode(state), choice)));

    /// <summary>The liberal strategy of the host's own values; see <see cref="Strategy.FromValues"/>.</summary>
    public Strategy StrategyFromValues(Func<TState, double> value) => Owned(Strategy.FromValues(state => value(Decode(state))));

    /// <summary>A state as the vector of integers that the rest of the library takes.</summary>
    public abstract int[] Encode(TState state);

    /// <summary>The state that a vector of integers stands for.</summary>
    public abstract TState Decode(ReadOnlySpan<int> values);

    void IModel.WriteInitialState(Span<int> state) => Inner.WriteInitialState(state);

    void IModel.WriteChoices(ReadOnlySpan<int> state, ChoiceWriter writer) => Inner.WriteChoices(state, writer);

    ChoiceKind IModel.Describe(int kind) => Inner.Describe(kind);

    bool IStandIn.CanStandInFor(IModel owner, bool readsChoices) =>
        owner.GetType() == GetType() && Inner is IStandIn inner && inner.CanStandInFor(((HostModel<TState>)owner).Inner, readsChoices);

    private Strategy Owned(Strategy strategy)
    {
        strategy.Owner = this;
        return strategy;
    }

    private protected Quantity RewardOver(Func<TState, bool> target, ChoiceReward reward, string text) =>
        new(Objective.RewardUntil(Over(target), reward, text).OwnedBy(this));

    private StatePredicate Over(Func<TState, bool> holds)
    {
        ArgumentNullException.ThrowIfNull(holds);
        return state => holds(Decode(state));
    }
}
