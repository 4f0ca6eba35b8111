namespace Mdp.Core.Hosts;

/// <summary>The length of a collection, or of a string, whose text usually says more.</summary>
internal sealed class CountTerm(Term owner, Shape integer)
    : Term($"{owner.Text}.{WordFor(owner.Shape)}", integer, owner, effort: owner.Shape is TextShape ? 2 : 0)
{
    public override bool TryRead(ReadOnlySpan<int> state, ChoiceKind? kind, out ReadOnlySpan<int> cells)
    {
        if (!Owner!.TryRead(state, kind, out cells) || cells[0] == StoredShape.Null)
        {
            return false;
        }

        cells = Owner.Shape is CollectionShape collection ? collection.ElementsOf(cells[0]).CountCell : ((TextShape)Owner.Shape).LengthOf(cells[0]);
        return true;
    }

    public override string Code(CodeScope scope) =>
        $"{(Text.EndsWith(')') ? scope.Enumerable(Owner!) : scope.NotNull(Owner!))}.{WordFor(Owner!.Shape)}";

    private static string WordFor(Shape shape) => (shape as CollectionShape)?.Kind.Count ?? "Length";
}

/// <summary>The number of elements for which a condition on <see cref="ItemTerm"/> holds.</summary>
internal sealed class MatchCountTerm(Term owner, Condition match, Shape integer)
    : Term($"{owner.Text}.Count({ItemTerm.Name} => {match.Text})", integer, owner, effort: match.Effort - owner.Effort + 2)
{
    public Condition Match => match;

    public override bool TryRead(ReadOnlySpan<int> state, ChoiceKind? kind, out ReadOnlySpan<int> cells)
    {
        var count = Count(state, kind, enough: null);
        cells = count is null ? default : new[] { count.Value };
        return count is not null;
    }

    /// <summary>The count, up to <paramref name="enough"/>; null if there is no collection.</summary>
    public int? Count(ReadOnlySpan<int> state, ChoiceKind? kind, int? enough)
    {
        if (!Owner!.TryRead(state, kind, out var cells) || cells[0] == StoredShape.Null)
        {
            return null;
        }

        var elements = ((CollectionShape)Owner.Shape).ElementsOf(cells[0]);
        var count = 0;
        for (var i = 0; i < elements.Count && count != enough; i++)
        {
            count += match.Holds(elements[i], kind) ? 1 : 0;
        }

        return count;
    }

    public override string Code(CodeScope scope) => CodeOf("Count", scope);

    public string CodeOf(string method, CodeScope scope) => $"{scope.Enumerable(Owner!)}.{method}({ItemTerm.Name} => {scope.Lambda(match)})";
}

/// <summary>The element of a sequence at a place, or its last one if <paramref name="index"/> is null.</summary>
internal sealed class ElementTerm(Term owner, Term? index)
    : Term(owner.Text + Access((CollectionShape)owner.Shape, index?.Text), ((CollectionShape)owner.Shape).Element, owner,
        effort: index is null or LiteralTerm ? 1 : 2)
{
    private readonly CollectionShape shape = (CollectionShape)owner.Shape;

    public override Term? Key => index;

    public override bool TryRead(ReadOnlySpan<int> state, ChoiceKind? kind, out ReadOnlySpan<int> cells)
    {
        if (!Owner!.TryRead(state, kind, out cells) || cells[0] == StoredShape.Null || shape.FormOf(cells[0]).IsUnordered)
        {
            return false;
        }

        var elements = shape.ElementsOf(cells[0]);
        var place = index is null ? elements.Count - 1 : PlaceBy(index, state, kind);
        var exists = place >= 0 && place < elements.Count;
        cells = exists ? elements[place!.Value] : default;
        return exists;
    }

    public override string Code(CodeScope scope)
    {
        var sequence = shape.Kind.HasIndexer ? scope.NotNull(Owner!) : scope.Enumerable(Owner!);
        var place = index?.Code(scope);
        if (index is not (null or LiteralTerm))
        {
            place = index.Shape is IntegerShape { Table: null } ? place : $"(int){place}";
            scope.Require($"{place} >= 0");
        }

        scope.Require($"{sequence}.{shape.Kind.Count} > {place ?? "0"}");
        return sequence + Access(shape, place);
    }

    private static int? PlaceBy(Term index, ReadOnlySpan<int> state, ChoiceKind? kind) =>
        index.TryRead(state, kind, out var number) ? int.CreateSaturating(((ScalarShape)index.Shape).NumberOf(number[0])) : null;

    private static string Access(CollectionShape shape, string? index) => (shape.Kind, index) switch
    {
        ({ HasIndexer: true }, _) => $"[{index ?? "^1"}]",
        ({ HasPeek: true }, "0") => ".Peek()",
        (_, "0") => ".First()",
        (_, null) => ".Last()",
        _ => $".ElementAt({index})",
    };
}

/// <summary>The element at a place of an array with several dimensions.</summary>
internal sealed class GridTerm(Term owner, int[] place)
    : Term($"{owner.Text}[{string.Join(", ", place)}]", ((CollectionShape)owner.Shape).Element, owner, effort: 1)
{
    public override bool TryRead(ReadOnlySpan<int> state, ChoiceKind? kind, out ReadOnlySpan<int> cells)
    {
        var shape = (CollectionShape)Owner!.Shape;
        if (!Owner.TryRead(state, kind, out cells) || cells[0] == StoredShape.Null)
        {
            return false;
        }

        var lengths = shape.FormOf(cells[0]).Dimensions;
        var index = 0;
        for (var i = 0; i < place.Length; i++)
        {
            if ((uint)place[i] >= (uint)lengths[i])
            {
                return false;
            }

            index = (index * lengths[i]) + place[i];
        }

        cells = shape.ElementsOf(cells[0])[index];
        return true;
    }

    public override string Code(CodeScope scope)
    {
        var array = scope.NotNull(Owner!);
        scope.Require(string.Join(" && ", place.Select((index, dimension) => $"{array}.GetLength({dimension}) > {index}")));
        return $"{array}[{string.Join(", ", place)}]";
    }
}

/// <summary>A dictionary's value for a key.</summary>
internal sealed class EntryTerm(Term owner, Term key)
    : Term($"{owner.Text}[{key.Text}]", ((CollectionShape)owner.Shape).DictionaryValue.Shape, owner, effort: key is LiteralTerm ? 1 : 2)
{
    private readonly Membership membership = new(owner, key);

    public override Term Key => key;

    public override bool TryRead(ReadOnlySpan<int> state, ChoiceKind? kind, out ReadOnlySpan<int> cells)
    {
        var isPresent = membership.TryFind(state, kind, out cells);
        cells = isPresent ? ((CollectionShape)Owner!.Shape).DictionaryValue.CellsIn(cells) : default;
        return isPresent;
    }

    public override string Code(CodeScope scope)
    {
        var dictionary = scope.NotNull(Owner!);
        var wanted = key.Code(scope);
        var entry = scope.NewName("entry");
        scope.Require($"{dictionary}.TryGetValue({wanted}, out var {entry})");
        return entry;
    }
}
