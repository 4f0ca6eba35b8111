using System.Linq.Expressions;

namespace Mdp.Core.Hosts;

/// <summary>A model in C#, with what its trees may test. Immutable.</summary>
internal sealed class RecordSystem<TState> : IModel, IStandIn
{
    private readonly RecordDynamics<TState> dynamics;

    public RecordSystem(RecordDynamics<TState> dynamics, Shape? action)
        : this(dynamics, new TermSource(dynamics.Codec.Shapes, dynamics.Codec.Shape, action))
    {
    }

    private RecordSystem(RecordDynamics<TState> dynamics, TermSource terms)
    {
        (this.dynamics, Variables) = (dynamics, [.. dynamics.Codec.Variables(terms.IsHidden)]);
        Features = new RecordFeatures(terms, Variables);
    }

    public IReadOnlyList<Variable> Variables { get; }

    public RecordFeatures Features { get; }

    public RecordDynamics<TState> Dynamics => dynamics;

    public void WriteInitialState(Span<int> state) => dynamics.Codec.Initial.CopyTo(state);

    public void WriteChoices(ReadOnlySpan<int> state, ChoiceWriter writer) => dynamics.WriteChoices(state, writer);

    public ChoiceKind Describe(int kind) => dynamics.Kinds[kind];

    /// <summary>Another model numbers its stored values and its kinds of choice in its own way, so only a plain state means the same to it.</summary>
    public bool CanStandInFor(IModel owner, bool readsChoices) => owner is RecordSystem<TState> other
        && (other.dynamics == dynamics || (!readsChoices && dynamics.Codec.IsPlain && other.dynamics.Codec.IsPlain));

    public RecordSystem<TState> WithFeature<TValue>(string name, Func<object?, object?, object?> compute, bool readsAction)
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

    public RecordSystem<TState> Hiding(LambdaExpression member)
    {
        ArgumentNullException.ThrowIfNull(member);
        var terms = Features.Source;
        var hidden = TermOf(member.Body)?.MemberPath is { Length: > 0 } path
            ? path
            : throw new ArgumentException($"{member} names no member of the state. Write it as s => s.Log, or s => s.Nodes[0].Term.", nameof(member));
        return new(dynamics, terms with { Hidden = [.. terms.Hidden, hidden] });
    }

    /// <summary>A term with the members that an expression goes through. Any index stands for all.</summary>
    private Term? TermOf(Expression? expression) => expression switch
    {
        ParameterExpression => Features.Source.State,
        UnaryExpression { NodeType: ExpressionType.Convert or ExpressionType.TypeAs } cast => Narrowed(TermOf(cast.Operand), cast.Type),
        MemberExpression access when TermOf(access.Expression) is { } owner => MemberOf(owner, access.Member.Name),
        BinaryExpression { NodeType: ExpressionType.ArrayIndex } element => ElementOf(TermOf(element.Left)),
        MethodCallExpression call => ElementOf(TermOf(call.Object ?? call.Arguments.FirstOrDefault())),
        _ => null,
    };

    private static Term? Narrowed(Term? term, Type type) =>
        (term?.Shape as UnionShape)?.Cases.FirstOrDefault(option => option.Shape.Type == type) is { } narrower ? new CaseTerm(term!, narrower) : term;

    private static Term? ElementOf(Term? collection) => collection?.Present.Shape switch
    {
        CollectionShape { Kind.Family: CollectionFamily.Dictionary } shape => new MemberTerm(new ItemTerm(collection.Present), shape.DictionaryValue),
        CollectionShape => new ItemTerm(collection.Present),
        _ => null,
    };

    private Term? MemberOf(Term owner, string name)
    {
        var present = owner.Present;
        var ownName = (present.Shape as RecordShape)?.Members.FirstOrDefault(member => member.Field.Name == name)?.Name ?? name;
        return name == nameof(Nullable<>.Value) && Nullable.GetUnderlyingType(owner.Shape.Type) is not null
            ? present
            : Features.Source.MembersOf(present).FirstOrDefault(member => member.Text == present.Prefix + ownName);
    }
}
