using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using Mdp.Core.Hosts;

namespace Mdp.Core;

/// <summary>
/// A model written in C#: a record for the state and a function for its choices, whose actions are labels. A state may hold integers, Booleans,
/// enums, strings, and records, tuples, nullables and collections of those, and equals another by structure. Immutable. Unless
/// <see cref="HostModel{TState}.IsThreadSafe"/> is set, the lambdas need not be thread-safe.
/// </summary>
public sealed class RecordModel<TState> : HostModel<TState>, IRecordModel
    where TState : notnull
{
    private readonly RecordSystem<TState, string> system;

    /// <summary>A model with its initial state and the choices of each state. A state with none stays where it is.</summary>
    /// <exception cref="InputException">The state has a member that no state can hold.</exception>
    public RecordModel(TState initial, Func<TState, IEnumerable<Choice<TState>>> choices)
    {
        ArgumentNullException.ThrowIfNull(choices);
        system = new(new RecordDynamics<TState, string>(new StateCodec<TState>(initial, typeof(TState)), new LabelActions(), choices));
    }

    private RecordModel(RecordSystem<TState, string> system) => this.system = system;

    IRecordSystem IRecordModel.System => system;

    private protected override IModel Inner => system;

    /// <summary>The greatest expected reward until a target. <see cref="ExpectedRewardUntil"/> has no direction to forget.</summary>
    public Objective RewardUntil(Func<TState, bool> target, Func<TState, string, double> reward,
        [CallerArgumentExpression(nameof(target))] string text = "target") => ExpectedRewardUntil(target, reward, text).Max();

    /// <summary>The expected reward, or cost, until a target, where <paramref name="reward"/> takes a state and the label of its choice.</summary>
    public Quantity ExpectedRewardUntil(Func<TState, bool> target, Func<TState, string, double> reward,
        [CallerArgumentExpression(nameof(target))] string text = "target")
    {
        ArgumentNullException.ThrowIfNull(reward);
        return RewardOver(target, ChoiceRewardOf(reward, (_, kind) => system.ActionOf(kind)), text);
    }

    /// <summary>This model with one more thing that trees can test, under a name. Where the lambda throws, every test of it is false.</summary>
    public RecordModel<TState> WithFeature<TValue>(string name, Func<TState, TValue> value)
    {
        ArgumentNullException.ThrowIfNull(value);
        return With(system.WithFeature<TValue>(name, (state, _) => value((TState)state!), readsAction: false));
    }

    /// <summary>
    /// This model with a member that no tree tests, such as <c>s => s.Log</c>. It is still part of the state. An index stands for all.
    /// </summary>
    public RecordModel<TState> Hiding<TMember>(Expression<Func<TState, TMember>> member) => With(system.Hiding(member));

    /// <inheritdoc/>
    public override int[] Encode(TState state) => system.Codec.Encode(state);

    /// <inheritdoc/>
    public override TState Decode(ReadOnlySpan<int> values) => system.Codec.Decode(values);

    private protected override void RequireUnchanged(TState state, ReadOnlySpan<int> values, string subject) =>
        system.Codec.RequireUnchanged(state, values, subject);

    private RecordModel<TState> With(RecordSystem<TState, string> changed) => new(changed) { IsThreadSafe = IsThreadSafe, Edit = Edit };
}
