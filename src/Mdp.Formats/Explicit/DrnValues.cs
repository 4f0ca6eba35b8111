using System.Globalization;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>
/// The values that Storm writes under each state of a DRN file, as in <c>//[x=1 &amp; !done]</c>. They go by their place in the list,
/// because newer versions write a true Boolean as an empty item. A variable that is not whole, or is never named, is passed over.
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
            if (state == 0)
            {
                columns.Add(new Column());
            }

            var item = list[range].Trim();
            if (count == columns.Count || !columns[count++].TryAdd(item))
            {
                throw reader.Fault($"'{item}' is not in this place among the variables of the states before");
            }
        }

        if (count < columns.Count)
        {
            throw reader.Fault(columns[count].Name is { } name ? $"the value of '{name}' is missing" : "a value is missing");
        }
    }

    public Matrix AddTo(Matrix matrix)
    {
        if (states > 0 && states != matrix.StateCount)
        {
            throw new InputException($"the state {states} has no comment with its values, as those before it have", matrix.Place);
        }

        var kept = columns.FindAll(column => column.Name is not null && column.Values.Count == states);
        int[] values = [.. Enumerable.Range(0, states).SelectMany(state => kept.Select(column => column.Values[state]))];
        return matrix with
        {
            Values = values,
            Variables = [.. kept.Select((column, i) => ExplicitContents.VariableOf(column.Name!, column.IsBoolean, values, i, kept.Count))],
        };
    }

    private sealed class Column
    {
        private bool hasEmptyItem;

        /// <summary>Null until an item names it.</summary>
        public string? Name { get; private set; }

        public List<int> Values { get; } = [];

        public bool IsBoolean { get; private set; } = true;

        /// <summary>Takes an item such as <c>x=1</c>, <c>!done</c>, <c>done</c> or an empty one. False if it is another variable's.</summary>
        public bool TryAdd(ReadOnlySpan<char> item)
        {
            var equals = item.IndexOf('=');
            var name = (equals < 0 ? item.TrimStart('!') : item[..equals]).Trim();
            var value = equals >= 0 ? item[(equals + 1)..].Trim() : default;
            if (equals < 0)
            {
                Values.Add(item is ['!', ..] ? 0 : 1);
            }
            else if (bool.TryParse(value, out var truth))
            {
                Values.Add(truth ? 1 : 0);
            }
            else if (int.TryParse(value, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out var whole))
            {
                Values.Add(whole);
                IsBoolean = false;
            }

            hasEmptyItem |= name.IsEmpty;
            Name ??= name.IsEmpty ? null : name.ToString();
            return (name.IsEmpty || name.SequenceEqual(Name)) && (IsBoolean || !hasEmptyItem);
        }
    }
}
