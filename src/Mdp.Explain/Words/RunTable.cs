namespace Mdp.Explain;

/// <summary>A run as a table of steps and what each changes, which fits a terminal.</summary>
internal static class RunTable
{
    private const int Width = 80;

    /// <summary>Where a choice is longer than this, the changes stand under the choices and not beside them.</summary>
    private const int WidestChoiceColumn = 26;

    private const string Gap = "  ";

    /// <param name="start">The first state.</param>
    /// <param name="lines">The steps.</param>
    /// <param name="endsInDeadlock">Whether no choice is left at the end.</param>
    public static IEnumerable<string> Of(string start, IReadOnlyList<RunLine> lines, bool endsInDeadlock)
    {
        var numberWidth = lines.Select(line => line.Steps.Length).Append("start".Length).Max();
        var choiceWidth = lines.Select(line => line.Choice.Length).DefaultIfEmpty().Max();
        var rows = Wrapped(Head("start"), [start]).ToList();
        foreach (var (index, line) in lines.Index())
        {
            if (line.Repeats && (index == 0 || !lines[index - 1].Repeats))
            {
                rows.Add(Head("loop") + "from here the steps can repeat for ever");
            }

            var head = Head(line.Steps, line.IsEnvironment);
            var cells = Cells(line);
            rows.AddRange(choiceWidth <= WidestChoiceColumn
                ? Wrapped(head + line.Choice.PadRight(choiceWidth) + Gap, cells)
                : [.. Wrapped(head, [line.Choice]), .. cells.Count == 0 ? [] : Wrapped(Head("") + Gap + Gap, cells)]);
        }

        return endsInDeadlock ? [.. rows, Head("end") + "no choice is left"] : rows;

        string Head(string number, bool isMarked = false) => Gap + number.PadLeft(numberWidth) + (isMarked ? "* " : Gap);
    }

    private static List<string> Cells(RunLine line) =>
    [
        .. line.ChangeList.Select((change, i) => i < line.ChangeList.Count - 1 ? change + "," : change),
        .. line.Chance is { } chance ? [$"{(line.ChangeList.Count > 0 ? " " : "")}(p={chance})"] : Array.Empty<string>(),
        .. line.IsMended ? [" <- mended"] : Array.Empty<string>(),
    ];

    /// <summary>Fills rows with cells, under a head. A cell is broken only if it is too long for a row of its own.</summary>
    private static IEnumerable<string> Wrapped(string head, List<string> cells)
    {
        var room = Width - head.Length;
        var rows = new List<string> { "" };
        foreach (var piece in cells.SelectMany(cell => Pieces(cell, room)))
        {
            if (rows[^1].Length > 0 && rows[^1].Length + 1 + piece.Length <= room)
            {
                rows[^1] += " " + piece;
            }
            else if (rows[^1].Length > 0)
            {
                rows.Add(piece.TrimStart());
            }
            else
            {
                rows[^1] = piece;
            }
        }

        return rows.Select((row, i) => ((i == 0 ? head : new string(' ', head.Length)) + row).TrimEnd());
    }

    /// <summary>Breaks a text after the commas that stand in the fewest brackets, or else wherever it must.</summary>
    private static IEnumerable<string> Pieces(string text, int room)
    {
        if (text.Length <= room)
        {
            return [text];
        }

        var commas = new List<Comma>();
        for (var (at, depth) = (0, 0); at < text.Length - 2; at++)
        {
            depth += text[at] switch { '(' or '[' or '{' => 1, ')' or ']' or '}' => -1, _ => 0 };
            if (text[at] == ',' && text[at + 1] == ' ')
            {
                commas.Add(new Comma(at, depth));
            }
        }

        if (commas.Count == 0)
        {
            return text.EnumerateRunes().Chunk(room).Select(runes => string.Concat(runes));
        }

        var outermost = commas.Min(comma => comma.Depth);
        List<int> starts = [0, .. commas.Where(comma => comma.Depth == outermost).Select(comma => comma.At + 2), text.Length + 1];
        return starts.Zip(starts.Skip(1), (from, next) => text[from..(next - 1)]).SelectMany(part => Pieces(part, room));
    }

    private readonly record struct Comma(int At, int Depth);
}
