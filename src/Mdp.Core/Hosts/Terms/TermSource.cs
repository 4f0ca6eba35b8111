using System.Reflection;

namespace Mdp.Core.Hosts;

/// <summary>Where the terms of one model start: its state, its action, and the features that the host named. Immutable.</summary>
internal sealed record TermSource
{
    public TermSource(ShapeCatalogue shapes, Shape state, Shape? action)
    {
        Shapes = shapes;
        State = new StateTerm(state);
        Integer = shapes.Of(typeof(int), "count");
        var taken = Roots().Select(root => root.Text).ToHashSet();
        var bareCases = (action as UnionShape)?.Cases.Select(option => option.Name).Except(taken).ToHashSet() ?? [];
        var name = taken.Contains("action") ? "action_" : "action";
        Action = action is null ? null : new ActionTerm(name, action, bareCases);
    }

    public ShapeCatalogue Shapes { get; }

    public StateTerm State { get; }

    /// <summary>Null where actions are labels.</summary>
    public ActionTerm? Action { get; }

    public Shape Integer { get; }

    public IReadOnlyList<NamedFeature> Named { get; init; } = [];

    /// <summary>The paths of the members that no tree is to test.</summary>
    public IReadOnlyList<string> Hidden { get; init; } = [];

    public bool IsHidden(string memberPath) => Hidden.Any(path => (memberPath + ".").StartsWith(path + ".", StringComparison.Ordinal));

    /// <summary>The terms whose text is one name.</summary>
    public IEnumerable<Term> Roots() =>
    [
        .. Named.Select(feature => new NamedTerm(feature, State, Action)),
        .. MembersOf(State.Present),
        .. State.Shape is RecordShape ? [] : (Term[])[State],
        .. Action is null ? [] : (Term[])[Action],
        .. Action?.Shape is UnionShape { IsOptional: false } union
            ? union.Cases.Where(option => Action.BareCases.Contains(option.Name)).Select(option => new CaseTerm(Action, option))
            : [],
    ];

    /// <summary>
    /// A record's fields, and those of its other properties whose values a state could hold. A hierarchy has the properties of its root.
    /// </summary>
    public IEnumerable<Term> MembersOf(Term owner)
    {
        var fields = (owner.Shape as RecordShape)?.Members ?? [];
        var properties = owner.Shape is RecordShape or UnionShape ? Reflected.PropertiesOf(owner.Shape.Type) : [];
        var computed =
            from property in properties
            where fields.All(member => member.Name != property.Name)
            let shape = ShapeOf(property)
            where shape is not null
            select new PropertyTerm(owner, property, shape);
        return fields.Select(Term (member) => new MemberTerm(owner, member)).Concat(computed);
    }

    private Shape? ShapeOf(PropertyInfo property) => Shapes.Find(property.PropertyType, TypeUse.TupleNamesOn(property));
}
