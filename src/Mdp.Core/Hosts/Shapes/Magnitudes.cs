namespace Mdp.Core.Hosts;

/// <summary>Lists the integers and the sizes in a value, under the paths of their members.</summary>
internal sealed class Magnitudes
{
    private const int DeepestMember = 12;

    /// <summary>Of a long collection, only the last elements are looked into.</summary>
    private const int MostElements = 64;

    private readonly List<Magnitude> found = [];

    public static List<Magnitude> Of(string path, Shape shape, ReadOnlySpan<int> cells)
    {
        var magnitudes = new Magnitudes();
        magnitudes.Visit(path, shape, cells, 0);
        return magnitudes.found;
    }

    private void Visit(string path, Shape shape, ReadOnlySpan<int> cells, int depth)
    {
        if (depth > DeepestMember || (shape is StoredShape && cells[0] == StoredShape.Null))
        {
            return;
        }

        switch (shape)
        {
            case IntegerShape integer:
                found.Add(Magnitude.OfNumber(path, integer.NumberOf(cells[0])));
                break;
            case TextShape text:
                found.Add(new Magnitude($"{path}.Length", text.LengthOf(cells[0])[0], IsSize: true));
                break;
            case RecordShape record:
                foreach (var member in record.Members)
                {
                    Visit(TypeUse.Join(path, member.Name), member.Shape, member.CellsIn(cells), depth + 1);
                }

                break;
            case UnionShape union:
                VisitUnion(path, union, cells[0], depth);
                break;
            case CollectionShape collection:
                var elements = collection.ElementsOf(cells[0]);
                found.Add(new Magnitude($"{path}.{collection.Kind.Count}", elements.Count, IsSize: true));
                for (var i = Math.Max(0, elements.Count - MostElements); i < elements.Count; i++)
                {
                    Visit(path + "[]", collection.Element, elements[i], depth + 1);
                }

                break;
        }
    }

    private void VisitUnion(string path, UnionShape union, int id, int depth)
    {
        if (union.IsRecursive)
        {
            found.Add(new Magnitude($"the size of {path}", union.SizeOf([id]) / UnionShape.SizeOfLevel, IsSize: true));
        }
        else
        {
            Visit(path, union.CaseOf(id)!.Shape, union.ContentOf(id), depth);
        }
    }
}
