using System.Globalization;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>
/// The values that Storm writes under each state of a DRN file, as in <c>//[x=1 &amp; !done]</c>. A variable that is not whole is passed over.
/// </summary>
internal sealed class DrnValues
{
    private readonly List<Column> columns = [];
    private int states;

    public void Read(ReadOnlySpan<char> list, int state, LineReader reader)
    {
        if (state != states++)
        {
            throw reader.Fault("each state needs one comment with its values, or none may have one");
        }

        var count = 0;
        foreach (var range in list.Split('&'))
        {
            var item = list[range].Trim();
            var equals = item.IndexOf('=');
            var name = (equals < 0 ? item.TrimStart('!') : item[..equals]).Trim();
            if (name.IsEmpty)
            {
                continue;
            }

            if (state == 0)
            {
                columns.Add(new Column(name.ToString()));
            }

            var column = count < columns.Count && name.SequenceEqual(columns[count].Name)
                ? columns[count++]
                : throw reader.Fault($"'{name}' is not in this place among the first state's variables");
            var truth = item[0] == '!' ? "false" : "true";
            column.Add(equals < 0 ? truth : item[(equals + 1)..].Trim());
        }

        if (count < columns.Count)
        {
            throw reader.Fault($"the value of '{columns[count].Name}' is missing");
        }
    }

    public Matrix AddTo(Matrix matrix)
    {
        if (states > 0 && states != matrix.ChoiceStarts.Length - 1)
        {
            throw new InputException($"the state {states} has no comment with its values, as those before it have", matrix.Place);
        }

        var kept = columns.FindAll(column => column.Values.Count == states);
        int[] values = [.. Enumerable.Range(0, states).SelectMany(state => kept.Select(column => column.Values[state]))];
        return matrix with
        {
            Values = values,
            Variables = [.. kept.Select((column, i) => ExplicitContents.VariableOf(column.Name, column.IsBoolean, values, i, kept.Count))],
        };
    }

    private sealed class Column(string name)
    {
        public string Name => name;

        public List<int> Values { get; } = [];

        public bool IsBoolean { get; private set; } = true;

        public void Add(ReadOnlySpan<char> value)
        {
            if (bool.TryParse(value, out var truth))
            {
                Values.Add(truth ? 1 : 0);
            }
            else if (int.TryParse(value, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out var whole))
            {
                Values.Add(whole);
                IsBoolean = false;
            }
        }
    }
}
