using System.Collections;

namespace Mdp.Core.Hosts;

/// <summary>A value cannot be written. A codec does not know where in the state it is, so the path is looked for afterwards.</summary>
/// <param name="complaint">What is wrong, as the rest of a sentence about the member.</param>
internal sealed class ValueFault(string complaint) : Exception(complaint)
{
    public const string TooDeep = "is nested too deeply. If it grows without end, bound it in the model";

    private const int LongestPath = 100;

    public static string Subject(string what, string path) => path.Length == 0 ? $"the {what}" : $"the member '{path}'";

    /// <summary>The complaint, with the path of the innermost member that cannot be written.</summary>
    public string Describe(string what, Shape shape, object? value)
    {
        var trail = new List<Part> { new("", shape, value) };
        var fault = this;
        while (trail.Count < LongestPath && PartsOf(trail[^1]).FirstOrDefault(part => FaultOf(part) is not null) is { } inner)
        {
            var isDeeperObject = inner.Path != trail[^1].Path && inner.Value is not null;
            if (isDeeperObject && trail.Find(outer => ReferenceEquals(outer.Value, inner.Value)) is { } again)
            {
                return $"{Subject(what, inner.Path)} leads back to {Subject(what, again.Path)}, and no {what} can hold a cycle: "
                    + "keep the objects in an array or a dictionary, and let them refer to each other by index or key";
            }

            trail.Add(inner);
            fault = FaultOf(inner)!;
        }

        var culprit = fault.Message == TooDeep ? trail.Find(part => part.Shape.IsRecursive) ?? trail[^1] : trail[^1];
        return $"{Subject(what, culprit.Path)} {fault.Message}";
    }

    private static ValueFault? FaultOf(Part part)
    {
        try
        {
            part.Shape.Codec.WriteObject(part.Value, new int[part.Shape.Width]);
            return null;
        }
        catch (ValueFault fault)
        {
            return fault;
        }
    }

    private static IEnumerable<Part> PartsOf(Part whole) => (whole.Shape, whole.Value) switch
    {
        (RecordShape record, { } value) when value.GetType() == record.Type =>
            record.Members.Select(member => new Part(TypeUse.Join(whole.Path, member.Name), member.Shape, member.Field.GetValue(value))),
        (UnionShape union, { } value) =>
            union.Cases.Where(option => option.Shape.Type == value.GetType()).Select(option => whole with { Shape = option.Shape }),
        (CollectionShape collection, IEnumerable elements) =>
            elements.Cast<object?>().Select((element, index) => new Part($"{whole.Path}[{index}]", collection.Element, element)),
        _ => [],
    };

    private sealed record Part(string Path, Shape Shape, object? Value);
}
