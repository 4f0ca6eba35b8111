using System.Globalization;
using System.Text;

namespace Mdp.Core.Hosts;

/// <summary>
/// Reads back what <see cref="Shape.Format"/> wrote for a shape with literals. Members go by name, so their order may have changed.
/// </summary>
internal sealed class LiteralParser(TextCursor text)
{
    /// <exception cref="FormatException">The text is no value of the shape.</exception>
    public int[] Read(Shape shape)
    {
        text.Take("new ");
        return shape switch
        {
            StoredShape when text.Take("null") => [StoredShape.Null],
            TextShape strings => [strings.IdOf(Quoted('"'))],
            ScalarShape scalar => [scalar.CellOf(Number(scalar))],
            UnionShape { IsOptional: true } union => Stored(union, union.Cases[0], Read(union.Cases[0].Shape)),
            UnionShape union when CaseCalled(union, text.TakeWord()) is var option =>
                Stored(union, option, option.Shape is RecordShape record ? Members(record) : throw NoValue(option.Name, shape)),
            RecordShape record when record.IsTuple || text.Take(CSharpText.NameOf(record.Type)) => Members(record),
            _ => throw NoValue(text.Rest.ToString(), shape),
        };
    }

    public static UnionCase CaseCalled(UnionShape union, string name) => union.Cases.FirstOrDefault(option => option.Name == name)
        ?? throw new FormatException(
            $"{CSharpText.NameOf(union.Type)} has no case '{name}'{Spelling.Suggest(name, union.Cases.Select(option => option.Name))}");

    public Int128 Number(ScalarShape shape)
    {
        if (shape is CharacterShape)
        {
            return Quoted('\'') is [var letter] ? letter : throw new FormatException("expected one character");
        }

        var word = text.TakeWord();
        var number = shape switch
        {
            BooleanShape when word is "true" or "false" => word == "true" ? 1 : 0,
            EnumShape named when named.Values.TryGetValue(word, out var value) => value,
            _ when Int128.TryParse(word, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out var value)
                && shape.NumberOf(shape.CellOf(value)) == value => value,
            _ => throw NoValue(word, shape),
        };
        return shape is FlagsShape && text.Take(" | ") ? number | Number(shape) : number;
    }

    private static FormatException NoValue(string word, Shape shape) =>
        new($"'{word}' is no value of {CSharpText.NameOf(shape.Type)}{Spelling.Suggest(word, (shape as EnumShape)?.Values.Keys.ToList() ?? [])}");

    private static int[] Stored(UnionShape union, UnionCase option, int[] content) => [union.Table.IdOf([option.Number, .. content])];

    private int[] Members(RecordShape record)
    {
        var cells = new int[record.Width];
        var left = record.Members.ToList();
        if (left.Count == 0)
        {
            text.Take("()");
            return cells;
        }

        for (var separator = "("; left.Count > 0; separator = ", ")
        {
            text.Expect(separator);
            var member = record.IsTuple || record.Members.Count == 1 ? left[0] : left.Find(one => text.Take(one.Name + ": "));
            Read(member?.Shape ?? throw NoValue(text.Rest.ToString(), record)).CopyTo(cells, member.Offset);
            left.Remove(member);
        }

        text.Expect(")");
        return cells;
    }

    private string Quoted(char mark)
    {
        var content = new StringBuilder();
        text.Expect(mark.ToString());
        while (text.Rest is [var next, ..] && next != mark)
        {
            var (letter, length) = text.Rest switch
            {
                ['\\', 'u', _, _, _, _, ..] => ((char)int.Parse(text.Rest[2..6], NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture), 6),
                ['\\', var escaped, ..] => (escaped, 2),
                _ => (next, 1),
            };
            content.Append(letter);
            text.At += length;
        }

        text.Expect(mark.ToString());
        return content.ToString();
    }
}
