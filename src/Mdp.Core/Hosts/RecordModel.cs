using System.Runtime.CompilerServices;

namespace Mdp.Core;

/// <summary>
/// A model written in C#: a record for the state and a function for its choices. The record's integer, Boolean and enum members,
/// and those of records inside it, become the variables. Unless <see cref="HostModel{TState}.IsThreadSafe"/> is set, the lambdas need not be
/// thread-safe.
/// </summary>
public sealed class RecordModel<TState> : HostModel<TState>
    where TState : notnull
{
    private readonly StateCodec<TState> codec = new();
    private readonly Dynamics dynamics;

    /// <summary>A model with its initial state and the choices of each state. A state with none stays where it is.</summary>
    /// <exception cref="InputException">The state has a member that cannot be a variable.</exception>
    public RecordModel(TState initial, Func<TState, IEnumerable<Choice<TState>>> choices)
    {
        ArgumentNullException.ThrowIfNull(choices);
        dynamics = new Dynamics(codec, Encode(initial), choices);
    }

    private protected override IModel Inner => dynamics;

    /// <summary>The expected reward until a target, where <paramref name="reward"/> takes a state and the label of its choice.</summary>
    public Objective RewardUntil(Func<TState, bool> target, Func<TState, string, double> reward,
        [CallerArgumentExpression(nameof(target))] string text = "target") =>
        Objective.RewardUntil(Over(target), (state, kind) => reward(Decode(state), dynamics.Describe(kind).Label ?? ""), text);

    /// <inheritdoc/>
    public override int[] Encode(TState state)
    {
        var values = new int[codec.Variables.Count];
        return codec.TryEncode(state, values) ? values : throw new InputException("the state, or a record inside it, is null or of a derived type");
    }

    /// <inheritdoc/>
    public override TState Decode(ReadOnlySpan<int> values) => codec.Decode(values);

    private sealed class Dynamics(StateCodec<TState> codec, int[] initial, Func<TState, IEnumerable<Choice<TState>>> choices) : IModel
    {
        private readonly LabelledKinds kinds = new();

        public IReadOnlyList<Variable> Variables => codec.Variables;

        public void WriteInitialState(Span<int> state) => initial.CopyTo(state);

        public ChoiceKind Describe(int kind) => kinds[kind];

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void WriteChoices(ReadOnlySpan<int> state, ChoiceWriter writer)
        {
            var (used, count) = (writer.Scratch(16), 0);
            foreach (var choice in choices(codec.Decode(state)) ?? throw writer.Fault("the function of choices returned null"))
            {
                var kind = kinds.NumberOf(choice?.Label ?? throw writer.Fault("the next choice is null"), 0);
                for (var repeat = 1; used.AsSpan(0, count).Contains(kind); repeat++)
                {
                    kind = kinds.NumberOf(choice.Label, repeat);
                }

                Arrays.Grow(ref used, count + 1);
                writer.BeginChoice(used[count++] = kind);
                foreach (var (probability, successor) in choice.Branches)
                {
                    if (!codec.TryEncode(successor, writer.AddBranch(probability)))
                    {
                        throw writer.Fault("a successor does not exist: it, or a record inside it, is null or of a derived type");
                    }
                }
            }
        }
    }
}
