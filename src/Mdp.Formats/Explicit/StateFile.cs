using Mdp.Core;

namespace Mdp.Formats;

/// <summary>PRISM's <c>.sta</c> file: the names of the variables, and then a line such as <c>4:(1,true)</c> for each state.</summary>
internal static class StateFile
{
    private const string Separators = ":(),";

    /// <summary>The matrix with its variables and their values.</summary>
    public static Matrix Read(LineReader reader, Matrix matrix)
    {
        var names = reader.Rest is ['(', .. var list, ')']
            ? list.ToString().Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
            : throw reader.Fault("expected the variables' names, as in (x,y)");
        var rows = new int[]?[matrix.StateCount];
        var isBoolean = new bool[names.Length];
        while (reader.NextLine())
        {
            var state = reader.Index("a state", rows.Length, ":");
            rows[state] = rows[state] is null ? ReadValues(reader, isBoolean) : throw reader.Fault($"the state {state} is listed twice");
        }

        int[] values = [.. rows.SelectMany((row, state) => row ?? throw reader.Fault($"the state {state} is missing"))];
        var variables = names.Select((name, i) => ExplicitContents.VariableOf(name, isBoolean[i], values, i, names.Length));
        return matrix with { Values = values, Variables = [.. variables] };
    }

    /// <summary>Reads one state's values, and notes which are written as Booleans.</summary>
    private static int[] ReadValues(LineReader reader, bool[] isBoolean)
    {
        var values = new int[isBoolean.Length];
        for (var i = 0; i < values.Length; i++)
        {
            var word = reader.Field(Separators);
            values[i] = reader.ValueOf(word);
            isBoolean[i] = char.IsLetter(word[0]);
        }

        return reader.Field(Separators).IsEmpty ? values : throw reader.Fault($"expected {values.Length} values, but there are more");
    }
}
