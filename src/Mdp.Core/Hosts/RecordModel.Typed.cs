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
    private readonly RecordSystem<TState, TAction> system;

    /// <summary>A model with its initial state and the choices of each state. A state with none stays where it is.</summary>
    /// <exception cref="InputException">The state or the action has a member that none can hold.</exception>
    public RecordModel(TState initial, Func<TState, IEnumerable<IChoice<TState, TAction>>> choices)
    {
        ArgumentNullException.ThrowIfNull(choices);
        var codec = new StateCodec<TState>(initial, typeof(TAction));
        var actions = new TypedActions<TAction>(codec.Shapes.Of(typeof(TAction), "action"));
        system = new(new RecordDynamics<TState, TAction>(codec, actions, choices));
    }

    private RecordModel(RecordSystem<TState, TAction> system) => this.system = system;

    IRecordSystem IRecordModel.System => system;

    private protected override IModel Inner => system;

    /// <summary>The expected reward, or cost, until a target, where <paramref name="reward"/> takes a state and the action of its choice.</summary>
    public Quantity ExpectedRewardUntil(Func<TState, bool> target, Func<TState, TAction, double> reward,
        [CallerArgumentExpression(nameof(target))] string text = "target")
    {
        ArgumentNullException.ThrowIfNull(reward);
        return RewardOver(target, ChoiceRewardOf(reward, (_, kind) => system.ActionOf(kind)), text);
    }

    /// <summary>A reward for states, and for choices by their action; see <see cref="Core.Reward.Of"/>.</summary>
    public Reward Reward(Func<TState, double>? ofState = null, Func<TState, TAction, double>? ofChoice = null, string name = "reward",
        double least = double.NegativeInfinity) => RewardOf(ofState, ofChoice, (_, kind) => system.ActionOf(kind), name, least);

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
    public TAction ActionOf(ChoiceKind choice) => system.ActionOf(choice ?? throw new ArgumentNullException(nameof(choice)));

    /// <inheritdoc/>
    public override int[] Encode(TState state) => system.Codec.Encode(state);

    /// <inheritdoc/>
    public override TState Decode(ReadOnlySpan<int> values) => system.Codec.Decode(values);

    private protected override void RequireUnchanged(TState state, ReadOnlySpan<int> values, string subject) =>
        system.Codec.RequireUnchanged(state, values, subject);

    private RecordModel<TState, TAction> With(RecordSystem<TState, TAction> changed) => new(changed) { IsThreadSafe = IsThreadSafe, Edit = Edit };
}
