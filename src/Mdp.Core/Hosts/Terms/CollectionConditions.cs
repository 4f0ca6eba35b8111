namespace Mdp.Core.Hosts;

/// <summary>That a collection has an element, or a dictionary a key.</summary>
internal sealed class Membership(Term collection, Term key)
    : Condition($"{collection.Text}.{MethodOf(collection)}({key.Text})", key.Shape is ScalarShape or TextShape ? 1 : 3, collection, key)
{
    private readonly CollectionShape shape = (CollectionShape)collection.Shape;

    public override string Opposite => "!" + Text;

    public override bool Holds(ReadOnlySpan<int> state, ChoiceKind? kind) => TryFind(state, kind, out _);

    public bool TryFind(ReadOnlySpan<int> state, ChoiceKind? kind, out ReadOnlySpan<int> element)
    {
        if (collection.TryRead(state, kind, out element) && element[0] != StoredShape.Null && key.TryRead(state, kind, out var wanted))
        {
            var elements = shape.ElementsOf(element[0]);
            for (var i = 0; i < elements.Count; i++)
            {
                element = elements[i];
                if (element.StartsWith(wanted))
                {
                    return true;
                }
            }
        }

        return false;
    }

    public override string Code(CodeScope scope)
    {
        var hasOwnMethod = shape.Kind.Family is CollectionFamily.Set or CollectionFamily.Dictionary;
        return $"{(hasOwnMethod ? scope.NotNull(collection) : scope.Enumerable(collection))}.{MethodOf(collection)}({key.Code(scope)})";
    }

    private static string MethodOf(Term collection) =>
        ((CollectionShape)collection.Shape).Kind.Family == CollectionFamily.Dictionary ? "ContainsKey" : "Contains";
}

/// <summary>That some element passes a test. It is plainer to read than the count of those that do.</summary>
internal sealed class AnyTest(MatchCountTerm count)
    : Condition($"{count.Owner!.Text}.Any({ItemTerm.Name} => {count.Match.Text})", effort: -1, count)
{
    public override string Opposite => "!" + Text;

    public override bool Holds(ReadOnlySpan<int> state, ChoiceKind? kind) => count.Count(state, kind, enough: 1) > 0;

    public override string Code(CodeScope scope) => count.CodeOf("Any", scope);
}
