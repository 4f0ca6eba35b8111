namespace Mdp.Formats;

/// <summary>A <c>.lab</c> file: PRISM's, which numbers its labels, or Storm's, which declares them by name.</summary>
internal static class LabelFile
{
    public static List<(string Name, bool[] States)> Read(LineReader reader, int states)
    {
        var labels = new List<(string Name, bool[] States)>();
        var isByName = reader.Comments.Contains("#DECLARATION");
        while (!reader.Rest.IsEmpty)
        {
            var number = isByName ? labels.Count : reader.Index("a label's number", int.MaxValue, "=");
            var name = reader.Field("=").ToString().Trim('"', '“', '”');
            labels.Add(number == labels.Count && name.Length > 0 && (long)number * states < TextFile.MostBytes
                ? (name, new bool[states])
                : throw reader.Fault($"expected the label {labels.Count}, as in {labels.Count}=\"name\""));
        }

        while (reader.NextLine())
        {
            var state = reader.Index("a state", states, ":");
            while (reader.Rest is not ("" or ":"))
            {
                labels[isByName ? NumberOf(reader.Field().ToString()) : reader.Index("a label", labels.Count, ":")].States[state] = true;
            }
        }

        return labels;

        int NumberOf(string name) =>
            labels.FindIndex(label => label.Name == name) is >= 0 and var found ? found : throw reader.Fault($"the label '{name}' is not declared");
    }
}
