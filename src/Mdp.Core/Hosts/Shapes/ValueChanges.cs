namespace Mdp.Core.Hosts;

/// <summary>What changed between two values, in their own terms: <c>Nodes[1].Role=Leader</c>, or <c>Network += Ack(1)</c>.</summary>
internal sealed class ValueChanges
{
    private const int DeepestChange = 8;

    private readonly List<string> changes = [];

    public static List<string> Between(string path, Shape shape, ReadOnlySpan<int> before, ReadOnlySpan<int> after)
    {
        var found = new ValueChanges();
        found.Add(path, shape, before, after, 0);
        return found.changes;
    }

    private static bool HaveOneForm(CollectionShape shape, int before, int after) =>
        before != StoredShape.Null && after != StoredShape.Null && shape.FormOf(before) == shape.FormOf(after);

    /// <summary>The difference of two multisets.</summary>
    private static List<int[]> Without(List<int[]> elements, List<int[]> others)
    {
        var left = others.ToList();
        return elements.FindAll(element => !left.Remove(left.Find(other => other.SequenceEqual(element))!));
    }

    private void Add(string path, Shape shape, ReadOnlySpan<int> before, ReadOnlySpan<int> after, int depth)
    {
        if (before.SequenceEqual(after))
        {
            return;
        }

        var count = changes.Count;
        switch (depth < DeepestChange ? shape : null)
        {
            case RecordShape record:
                foreach (var member in record.Members)
                {
                    Add(TypeUse.Join(path, member.Name), member.Shape, member.CellsIn(before), member.CellsIn(after), depth + 1);
                }

                break;
            case UnionShape union when union.CaseOf(before[0]) is { } option && option == union.CaseOf(after[0]):
                Add(path, option.Shape, union.ContentOf(before[0]), union.ContentOf(after[0]), depth + 1);
                break;
            case CollectionShape collection when HaveOneForm(collection, before[0], after[0]):
                AddCollection(path, collection, collection.FormOf(after[0]), collection.Listed(before[0]), collection.Listed(after[0]), depth + 1);
                break;
        }

        if (changes.Count == count)
        {
            changes.Add($"{path}={shape.Format(after)}");
        }
    }

    /// <summary>Adds nothing where the whole new value reads better.</summary>
    private void AddCollection(string path, CollectionShape shape, CollectionForm form, List<int[]> before, List<int[]> after, int depth)
    {
        if (shape.Kind.Family == CollectionFamily.Dictionary)
        {
            AddDictionary(path, shape, before, after, depth);
        }
        else if (form.IsUnordered)
        {
            AddElements(path, "-=", shape.Element, Without(before, after));
            AddElements(path, "+=", shape.Element, Without(after, before));
        }
        else if (before.Count == after.Count && !shape.Kind.HasPeek && !MovesUp(before, after))
        {
            for (var i = 0; i < after.Count; i++)
            {
                Add($"{path}[{PlaceOf(i, form)}]", shape.Element, before[i], after[i], depth);
            }
        }
    }

    /// <summary>Whether each element has moved one place to the front, as in a queue, so that every place has changed.</summary>
    private static bool MovesUp(List<int[]> before, List<int[]> after) => before.Zip(after).All(pair => !pair.First.SequenceEqual(pair.Second))
        && before.Count > 1 && before.Skip(1).Zip(after).All(pair => pair.First.SequenceEqual(pair.Second));

    /// <summary>An element's index, or in an array with several dimensions its indices.</summary>
    private static string PlaceOf(int index, CollectionForm form)
    {
        var places = new List<int>();
        foreach (var length in form.Dimensions.Skip(1).Reverse())
        {
            places.Insert(0, index % length);
            index /= length;
        }

        return string.Join(", ", places.Prepend(index));
    }

    private void AddElements(string path, string symbol, Shape shape, List<int[]> elements) =>
        changes.AddRange(elements.Select(element => $"{path} {symbol} {shape.Format(element)}"));

    private void AddDictionary(string path, CollectionShape shape, List<int[]> before, List<int[]> after, int depth)
    {
        var width = shape.Key.Width;
        var value = shape.DictionaryValue;
        AddElements(path, "-=", shape.Key, Without(before.ConvertAll(pair => pair[..width]), after.ConvertAll(pair => pair[..width])));
        foreach (var pair in after)
        {
            var entry = $"{path}[{shape.Key.Format(pair)}]";
            if (before.Find(old => old.AsSpan(0, width).SequenceEqual(pair.AsSpan(0, width))) is { } old)
            {
                Add(entry, value.Shape, value.CellsIn(old), value.CellsIn(pair), depth);
            }
            else
            {
                changes.Add($"{entry}={value.Shape.Format(value.CellsIn(pair))}");
            }
        }
    }
}
