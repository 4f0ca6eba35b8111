using System.Linq.Expressions;

namespace Mdp.Core.Hosts;

/// <summary>A model in C#, with what its trees may test. Immutable.</summary>
internal sealed class RecordSystem<TState, TAction> : IRecordSystem, IStandIn
{
    private readonly RecordDynamics<TState, TAction> dynamics;

    public RecordSystem(RecordDynamics<TState, TAction> dynamics)
        : this(dynamics, new TermSource(dynamics.Codec.Shapes, dynamics.Codec.Shape, dynamics.Actions.Shape))
    {
    }

    private RecordSystem(RecordDynamics<TState, TAction> dynamics, TermSource terms)
    {
        this.dynamics = dynamics;
        Variables = [.. dynamics.Codec.Variables(terms.IsHidden)];
        Features = new RecordFeatures(terms, Variables, dynamics.StepsOf);
    }

    public IReadOnlyList<Variable> Variables { get; }

    public RecordFeatures Features { get; }

    public StateCodec<TState> Codec => dynamics.Codec;

    public long StoredBytes => Codec.Shapes.Bytes;

    public void WriteInitialState(Span<int> state) => Codec.Initial.CopyTo(state);

    public void WriteChoices(ReadOnlySpan<int> state, ChoiceWriter writer) => dynamics.WriteChoices(state, writer);

    public ChoiceKind Describe(int kind) => dynamics.Actions.Kinds[kind];

    public TAction ActionOf(ChoiceKind kind) => dynamics.Actions.ActionOf(kind);

    public TAction ActionOf(int kind) => ActionOf(Describe(kind));

    public int SizeOf(ReadOnlySpan<int> state) => Codec.Shape.SizeOf(state);

    public IEnumerable<Magnitude> MagnitudesOf(int[] state) => Codec.MagnitudesOf(state);

    public void RequireSuccessorsUnchanged(int[] state) => dynamics.RequireSuccessorsUnchanged(state);

    /// <summary>Another model numbers its stored values and its kinds of choice in its own way, so only a plain state means the same to it.</summary>
    public bool CanStandInFor(IModel owner, bool readsChoices) => owner is RecordSystem<TState, TAction> other
        && (other.dynamics == dynamics || (!readsChoices && Codec.IsPlain && other.Codec.IsPlain));

    public RecordSystem<TState, TAction> WithFeature<TValue>(string name, Func<object?, object?, object?> compute, bool readsAction)
    {
        var terms = Features.Source;
        if (string.IsNullOrWhiteSpace(name) || !char.IsLetter(name[0]) || !name.All(letter => CSharpText.IsNamePart(letter) || letter is ' ' or '-'))
        {
            throw new ArgumentException("A feature's name starts with a letter, and has letters, digits, spaces, '-' and '_'.", nameof(name));
        }

        if (terms.Roots().Any(root => root.Text == name || name.StartsWith(root.Text + " is ", StringComparison.Ordinal)))
        {
            throw new ArgumentException($"'{name}' already means something in this model's trees.", nameof(name));
        }

        var feature = new NamedFeature(name, terms.Shapes.Of(typeof(TValue), "feature"), compute, readsAction);
        return new(dynamics, terms with { Named = [.. terms.Named, feature] });
    }

    public RecordSystem<TState, TAction> Hiding(LambdaExpression member)
    {
        ArgumentNullException.ThrowIfNull(member);
        var terms = Features.Source;
        var hidden = new LambdaReader(terms).TermOf(member.Body)?.MemberPath is { Length: > 0 } path
            ? path
            : throw new ArgumentException($"{member} names no member of the state. Write it as s => s.Log, or s => s.Nodes[0].Term.", nameof(member));
        return new(dynamics, terms with { Hidden = [.. terms.Hidden, hidden] });
    }
}
