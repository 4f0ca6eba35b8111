namespace Mdp.Core.Hosts;

/// <summary>Finds the members of a state that keep growing as the model is explored.</summary>
internal sealed class Growth
{
    /// <summary>
    /// A state this much larger than the initial one stops the exploration. Each longer list is stored whole, so one that grows without end
    /// takes memory by the square of the states.
    /// </summary>
    public const int MostElements = 5000;

    private const int DeepestMember = 5;
    private const int Sampled = 200;

    private readonly Dictionary<string, Measure> greatest = [];

    /// <summary>A sentence on what is much larger in the newest states than in the first eighth of them; null if nothing is.</summary>
    public static string? Describe(Shape shape, int count, Func<int, int[]> valuesOf)
    {
        var (early, late) = (Of(shape, 0, (count + 7) / 8, valuesOf), Of(shape, count / 2, count, valuesOf));
        var growing = late.greatest.Values.Where(measure => measure.Value > Before(measure) && measure.Value > 2)
            .OrderByDescending(measure => measure.IsSize).ThenByDescending(measure => (double)measure.Value / ((double)Before(measure) + 1))
            .Take(3).Select(measure => $"{measure.Text} has reached {Numbers.Count(long.CreateSaturating(measure.Value))}").ToList();
        return growing.Count == 0 ? null : $"The state was still growing: {string.Join(", ", growing)}. What has no end needs a bound in the model.";

        Int128 Before(Measure measure) => early.greatest.GetValueOrDefault(measure.Text)?.Value ?? 0;
    }

    private static Growth Of(Shape shape, int from, int to, Func<int, int[]> valuesOf)
    {
        var growth = new Growth();
        for (var state = to - 1; state >= from; state -= ((to - from) / Sampled) + 1)
        {
            growth.Visit(shape is RecordShape ? "" : StateTerm.Name, shape, valuesOf(state), 0);
        }

        return growth;
    }

    private void Visit(string path, Shape shape, ReadOnlySpan<int> cells, int depth)
    {
        switch (depth > DeepestMember || (shape is StoredShape && cells[0] == 0) ? null : shape)
        {
            case IntegerShape integer:
                var number = integer.NumberOf(cells[0]);
                Note(new Measure(number < 0 ? "-" + path : path, Int128.Abs(number), IsSize: false));
                break;
            case TextShape text:
                Note(new Measure($"{path}.Length", text.LengthOf(cells[0])[0], IsSize: true));
                break;
            case RecordShape record:
                foreach (var member in record.Members)
                {
                    Visit(TypeUse.Join(path, member.Name), member.Shape, member.CellsIn(cells), depth + 1);
                }

                break;
            case UnionShape { IsRecursive: true } union:
                Note(new Measure($"the size of {path}", union.SizeOf(cells) / UnionShape.SizeOfLevel, IsSize: true));
                break;
            case UnionShape union:
                Visit(path, union.CaseOf(cells[0])!.Shape, union.ContentOf(cells[0]), depth);
                break;
            case CollectionShape collection:
                var elements = collection.ElementsOf(cells[0]);
                Note(new Measure($"{path}.{collection.Kind.Count}", elements.Count, IsSize: true));
                for (var i = Math.Max(0, elements.Count - 64); i < elements.Count; i++)
                {
                    Visit(path + "[]", collection.Element, elements[i], depth + 1);
                }

                break;
        }
    }

    private void Note(Measure measure)
    {
        if (greatest.GetValueOrDefault(measure.Text) is not { } known || known.Value < measure.Value)
        {
            greatest[measure.Text] = measure;
        }
    }

    private sealed record Measure(string Text, Int128 Value, bool IsSize);
}
