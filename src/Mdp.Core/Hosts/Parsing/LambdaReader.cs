using System.Linq.Expressions;

namespace Mdp.Core.Hosts;

/// <summary>Finds the term that the body of a lambda such as <c>s => s.Nodes[0].Term</c> names.</summary>
internal sealed class LambdaReader(TermSource terms)
{
    /// <summary>A term with the members that an expression goes through. Any index stands for all.</summary>
    public Term? TermOf(Expression? expression) => expression switch
    {
        ParameterExpression => terms.State,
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
            : terms.MembersOf(present).FirstOrDefault(member => member.Text == present.Prefix + ownName);
    }
}
