namespace Mdp.Core.Hosts;

/// <summary>
/// The members inside a value, by paths such as <c>[*].Log.Term</c>. A star stands for each place of a sequence whose length stays the same,
/// and for each key that a dictionary keeps. The elements of a set have no identity, so no path leads into one.
/// </summary>
internal static class MemberPaths
{
    private const string Each = "[*]";
    private const int Deepest = 8;

    /// <summary>The paths at which two values differ, outermost first. The empty path is the whole value.</summary>
    public static List<string> Changed(Shape shape, int[] before, int[] after)
    {
        var paths = new List<string>();
        Visit("", shape, before, after, depth: 0);

        // To keep each element of a sequence is to keep the sequence.
        return [.. paths.Where(path => !path.EndsWith(Each, StringComparison.Ordinal)).Distinct()];

        void Visit(string path, Shape own, int[] old, int[] now, int depth)
        {
            if (depth <= Deepest && !old.AsSpan().SequenceEqual(now))
            {
                paths.Add(path);
                foreach (var member in MembersOfBoth(own, old, now))
                {
                    Visit(path + member.Name, member.Shape, member.Before, member.After, depth + 1);
                }
            }
        }
    }

    /// <summary>The later of two values, with what lies at a path as it is in the earlier one.</summary>
    public static int[] Restored(string path, Shape shape, int[] before, int[] after)
    {
        if (path.Length == 0 || before.AsSpan().SequenceEqual(after))
        {
            return before;
        }

        var members = MembersOfBoth(shape, before, after).Where(member => IsOnTheWay(member.Name, path)).ToList();
        if (members.Count == 0)
        {
            return after;
        }

        int[] content = [.. ContentOf(shape, after)];
        foreach (var member in members)
        {
            Restored(path[member.Name.Length..], member.Shape, member.Before, member.After).CopyTo(content, member.Offset);
        }

        return shape is StoredShape stored ? [stored.Table.IdOf(content)] : content;
    }

    /// <summary>The Booleans and enums inside a value, as in <c>[*].Role=Leader</c>.</summary>
    public static IEnumerable<string> Cases(Shape shape, int[] value, int depth = 0) => shape switch
    {
        BooleanShape or EnumShape => [$"={shape.Format(value)}"],
        _ when depth == Deepest => [],
        _ => MembersOfBoth(shape, value, value).SelectMany(member => Cases(member.Shape, member.After, depth + 1).Select(own => member.Name + own)),
    };

    private static bool IsOnTheWay(string name, string path) => name.Length == 0 || path == name || StatePart.IsInside(path, name);

    private static int[] ContentOf(Shape shape, int[] value) => shape is StoredShape stored ? stored.Table[value[0]].Cells : value;

    private static IEnumerable<Member> MembersOfBoth(Shape shape, int[] before, int[] after) => shape switch
    {
        RecordShape record =>
            record.Members.Select(member => Member.At("." + member.Name, member.Shape, before, member.Offset, after, member.Offset)),
        StoredShape when before[0] == StoredShape.Null || after[0] == StoredShape.Null => [],
        UnionShape union when union.CaseOf(before[0]) is { } option && option == union.CaseOf(after[0]) =>
            [Member.At("", option.Shape, ContentOf(union, before), 1, ContentOf(union, after), 1)],
        CollectionShape collection => ElementsOfBoth(collection, before, after),
        _ => [],
    };

    private static IEnumerable<Member> ElementsOfBoth(CollectionShape shape, int[] before, int[] after)
    {
        var old = ContentOf(shape, before);
        var now = ContentOf(shape, after);
        if (shape.Kind.Family == CollectionFamily.Dictionary)
        {
            var value = shape.DictionaryValue;
            return from earlier in Starts(before)
                   from later in Starts(after)
                   where old.AsSpan(earlier, shape.Key.Width).SequenceEqual(now.AsSpan(later, shape.Key.Width))
                   select Member.At(Each, value.Shape, old, earlier + value.Offset, now, later + value.Offset);
        }

        var hasPlaces = !shape.Kind.HasPeek && shape.FormOf(after[0]) is { IsUnordered: false, IsSorted: false } form
            && form == shape.FormOf(before[0]) && old.Length == now.Length;
        return hasPlaces ? Starts(after).Select(start => Member.At(Each, shape.Element, old, start, now, start)) : [];

        IEnumerable<int> Starts(int[] collection) => Enumerable.Range(0, shape.ElementsOf(collection[0]).Count)
            .Select(index => CollectionShape.HeaderCells + (index * shape.Element.Width));
    }

    /// <summary>A member that two values both have, with its cells in each, and where those start in the later one's content.</summary>
    private sealed record Member(string Name, Shape Shape, int[] Before, int[] After, int Offset)
    {
        public static Member At(string name, Shape shape, int[] before, int earlier, int[] after, int later) =>
            new(name, shape, before[earlier..(earlier + shape.Width)], after[later..(later + shape.Width)], later);
    }
}
