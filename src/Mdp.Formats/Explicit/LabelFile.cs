namespace Mdp.Formats;

/// <summary>A <c>.lab</c> file: PRISM's, which numbers its labels, or Storm's, which declares them by name.</summary>
internal static class LabelFile
{
    public static List<StateLabel> Read(LineReader reader, int states)
    {
        var isByName = reader.Comments.Contains("#DECLARATION");
        var labels = ReadDeclarations(reader, states, isByName);
        while (reader.NextLine())
        {
            var state = reader.Index("a state", states, ":");
            while (reader.Rest is not ("" or ":"))
            {
                var label = isByName ? Named(reader.Field().ToString()) : labels[reader.Index("a label", labels.Count, ":")];
                label.States[state] = true;
            }
        }

        return labels;

        StateLabel Named(string name) => labels.Find(label => label.Name == name) ?? throw reader.Fault($"the label '{name}' is not declared");
    }

    private static List<StateLabel> ReadDeclarations(LineReader reader, int states, bool isByName)
    {
        var labels = new List<StateLabel>();
        while (!reader.Rest.IsEmpty)
        {
            var number = isByName ? labels.Count : reader.Index("a label's number", int.MaxValue, "=");
            var name = reader.Field("=").ToString().Trim('"', '“', '”');
            if (number != labels.Count || name.Length == 0 || (long)number * states >= TextFile.MostBytes)
            {
                throw reader.Fault($"expected the label {labels.Count}, as in {labels.Count}=\"name\"");
            }

            labels.Add(new StateLabel(name, new bool[states]));
        }

        return labels;
    }
}
