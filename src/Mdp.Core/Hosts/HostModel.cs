using System.Runtime.CompilerServices;

namespace Mdp.Core;

/// <summary>What a host's reward is told of a choice, given the state and the kind of the choice.</summary>
internal delegate TAction ActionReader<out TAction>(ReadOnlySpan<int> state, int kind);

/// <summary>A model whose states the host knows as <typeparamref name="TState"/>. Its objectives and strategies are lambdas over that type.</summary>
public abstract class HostModel<TState> : IModel, IStandIn, IEditable
{
    private protected HostModel()
    {
    }

    /// <inheritdoc/>
    public bool IsThreadSafe { get; init; }

    IReadOnlyList<Variable> IModel.Variables => Inner.Variables;

    private protected abstract IModel Inner { get; }

    /// <summary>What is done to the choices after they are written; null unless this is an edited copy.</summary>
    private protected ModelEdit? Edit { get; set; }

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
        Objective.Eventually(PredicateOf(target, text), text).OwnedBy(this);

    /// <summary>The greatest probability that a condition never fails.</summary>
    public Objective Always(Func<TState, bool> condition, [CallerArgumentExpression(nameof(condition))] string text = "condition") =>
        Objective.Always(PredicateOf(condition, text), text).OwnedBy(this);

    /// <summary>The greatest probability of reaching a target while a condition holds.</summary>
    public Objective Until(Func<TState, bool> condition, Func<TState, bool> target,
        [CallerArgumentExpression(nameof(condition))] string conditionText = "condition",
        [CallerArgumentExpression(nameof(target))] string text = "target") =>
        Objective.Until(PredicateOf(condition, conditionText), PredicateOf(target, text), conditionText, text).OwnedBy(this);

    /// <summary>A strategy, given by whether it plays a choice in a state.</summary>
    public Strategy StrategyFrom(Func<TState, EnabledChoice, bool> isGood) =>
        Owned(Strategy.From((state, choice) => Call("the strategy", isGood, state, choice)));

    /// <summary>The liberal strategy of the host's own values; see <see cref="Strategy.FromValues"/>.</summary>
    public Strategy StrategyFromValues(Func<TState, double> value) =>
        Owned(Strategy.FromValues(state => Call("the function of values", value, state)));

    /// <summary>A state as the vector of integers that the rest of the library takes.</summary>
    public abstract int[] Encode(TState state);

    /// <summary>The state that a vector of integers stands for.</summary>
    public abstract TState Decode(ReadOnlySpan<int> values);

    void IModel.WriteInitialState(Span<int> state) => Inner.WriteInitialState(state);

    void IModel.WriteChoices(ReadOnlySpan<int> state, ChoiceWriter writer)
    {
        Inner.WriteChoices(state, writer);
        if (Edit is not null)
        {
            writer.Apply(Edit);
        }
    }

    IModel IEditable.Edited(ModelEdit edit)
    {
        var copy = (HostModel<TState>)MemberwiseClone();
        copy.Edit = edit.After(Edit);
        return copy;
    }

    int[]? IEditable.StateLike(int[] state, IModel other) => other switch
    {
        HostModel<TState> copy when copy.Inner == Inner => state,
        HostModel<TState> varied when Inner is not ExplicitModel => Encode(varied.Decode(state)),
        _ => null,
    };

    ChoiceKind IModel.Describe(int kind) => Inner.Describe(kind);

    bool IStandIn.CanStandInFor(IModel owner, bool readsChoices) =>
        owner is HostModel<TState> other && other.GetType() == GetType()
        && (other.Inner == Inner || (Inner is IStandIn inner && inner.CanStandInFor(other.Inner, readsChoices)));

    private Strategy Owned(Strategy strategy)
    {
        strategy.Owner = this;
        return strategy;
    }

    private protected Quantity RewardOver(Func<TState, bool> target, ChoiceReward reward, string text) =>
        new(Objective.RewardUntil(PredicateOf(target, text), reward, text).OwnedBy(this));

    internal StatePredicate PredicateOf(Func<TState, bool> holds, string text)
    {
        ArgumentNullException.ThrowIfNull(holds);
        var subject = $"the condition '{Objective.Body(text)}'";
        return state => Call(subject, holds, state);
    }

    internal Reward RewardOf<TAction>(
        Func<TState, double>? ofState, Func<TState, TAction, double>? ofChoice, ActionReader<TAction> actionOf, string name, double least)
    {
        StateValue? onStates = ofState is null ? null : state => Call("the reward", ofState, state);
        var onChoices = ofChoice is null ? null : ChoiceRewardOf(ofChoice, actionOf);
        return new Reward(Reward.Of(onStates, onChoices, name, least).Structure with { Owner = this });
    }

    private protected ChoiceReward ChoiceRewardOf<TAction>(Func<TState, TAction, double> reward, ActionReader<TAction> actionOf) =>
        (state, kind) => Call("the reward", reward, state, actionOf(state, kind));

    /// <exception cref="InputException">A state that the host's code was given no longer has the values that it was made from.</exception>
    private protected virtual void RequireUnchanged(TState state, ReadOnlySpan<int> values, string subject)
    {
    }

    private TResult Call<TResult>(string subject, Func<TState, TResult> code, ReadOnlySpan<int> values) =>
        Call(subject, static (state, own) => own(state), values, code);

    /// <summary>Calls a lambda of the host on its own copy of a state.</summary>
    private TResult Call<TArgument, TResult>(string subject, Func<TState, TArgument, TResult> code, ReadOnlySpan<int> values, TArgument argument)
    {
        var state = Decode(values);
        TResult result;
        try
        {
            result = code(state, argument);
        }
        catch (Exception error) when (FailureNote.CanBeAddedTo(error))
        {
            FailureNote.AddState(error, Variable.Describe(Inner.Variables, values));
            throw;
        }

        RequireUnchanged(state, values, subject);
        return result;
    }
}
