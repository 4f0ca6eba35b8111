using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using Mdp.Core.Hosts;

namespace Mdp.Core;

/// <summary>
/// A <see cref="RecordModel{TState}"/> whose actions are enums or records. A tree can test an action's case, its parameters, and a parameter against
/// the state. Immutable.
/// </summary>
public sealed class RecordModel<TState, TAction> : HostModel<TState>, IRecordModel
    where TState : notnull
    where TAction : notnull
{
    private readonly TypedDynamics<TState, TAction> dynamics;
    private readonly RecordSystem<TState> system;

    /// <summary>A model with its initial state and the choices of each state. A state with none stays where it is.</summary>
    /// <exception cref="InputException">The state or the action has a member that none can hold.</exception>
    public RecordModel(TState initial, Func<TState, IEnumerable<IChoice<TState, TAction>>> choices)
    {
        ArgumentNullException.ThrowIfNull(choices);
        dynamics = new(new StateCodec<TState>(initial, typeof(TAction)), choices);
        system = new(dynamics, dynamics.ActionShape);
    }

    private RecordModel(TypedDynamics<TState, TAction> dynamics, RecordSystem<TState> system) => (this.dynamics, this.system) = (dynamics, system);

    RecordFeatures IRecordModel.Features => system.Features;

    private protected override IModel Inner => system;

    /// <summary>The expected reward, or cost, until a target, where <paramref name="reward"/> takes a state and the action of its choice.</summary>
    public Quantity ExpectedRewardUntil(Func<TState, bool> target, Func<TState, TAction, double> reward,
        [CallerArgumentExpression(nameof(target))] string text = "target")
    {
        ArgumentNullException.ThrowIfNull(reward);
        return RewardOver(target, (state, kind) => reward(Decode(state), ActionOf(system.Describe(kind))), text);
    }

    /// <summary>A reward for states, and for choices by their action; see <see cref="Core.Reward.Of"/>.</summary>
    public Reward Reward(Func<TState, double>? ofState = null, Func<TState, TAction, double>? ofChoice = null, string name = "reward",
        double least = double.NegativeInfinity)
    {
        var reward = Core.Reward.Of(
            ofState is null ? null : state => ofState(Decode(state)),
            ofChoice is null ? null : (state, kind) => ofChoice(Decode(state), ActionOf(system.Describe(kind))),
            name, least);
        return new Reward(reward.Structure with { Owner = this });
    }

    /// <summary>A strategy, given by whether it plays an action in a state.</summary>
    public Strategy StrategyFrom(Func<TState, TAction, bool> isGood)
    {
        ArgumentNullException.ThrowIfNull(isGood);
        return base.StrategyFrom((state, choice) => isGood(state, ActionOf(choice.Kind)));
    }

    /// <inheritdoc cref="RecordModel{TState}.WithFeature"/>
    public RecordModel<TState, TAction> WithFeature<TValue>(string name, Func<TState, TValue> value)
    {
        ArgumentNullException.ThrowIfNull(value);
        return With(system.WithFeature<TValue>(name, (state, _) => value((TState)state!), readsAction: false));
    }

    /// <summary>This model with a named feature of a state and an action. It may be asked about an action that the state does not offer.</summary>
    public RecordModel<TState, TAction> WithFeature<TValue>(string name, Func<TState, TAction, TValue> value)
    {
        ArgumentNullException.ThrowIfNull(value);
        return With(system.WithFeature<TValue>(name, (state, action) => value((TState)state!, (TAction)action!), readsAction: true));
    }

    /// <inheritdoc cref="RecordModel{TState}.Hiding"/>
    public RecordModel<TState, TAction> Hiding<TMember>(Expression<Func<TState, TMember>> member) => With(system.Hiding(member));

    /// <summary>The action of one of this model's choices.</summary>
    public TAction ActionOf(ChoiceKind choice) => dynamics.ActionOf(choice ?? throw new ArgumentNullException(nameof(choice)));

    /// <inheritdoc/>
    public override int[] Encode(TState state) => dynamics.Codec.Encode(state);

    /// <inheritdoc/>
    public override TState Decode(ReadOnlySpan<int> values) => dynamics.Codec.Decode(values);

    private RecordModel<TState, TAction> With(RecordSystem<TState> changed) => new(dynamics, changed) { IsThreadSafe = IsThreadSafe };
}
