using System.Text.Json;
using Mdp.Core;
using Mdp.Search;

namespace Mdp.Explain;

/// <summary>The JSON of mends. Scripts depend on these keys: add to them, and rename none.</summary>
internal static class MendJson
{
    public static void Write(Utf8JsonWriter writer, IEnumerable<Mend> mends) => ResultJson.WriteObjects(writer, "mends", mends, mend =>
    {
        ResultJson.WriteObjects(writer, "changes", mend.Changes, change => Write(writer, change));
        writer.WriteInterval("optimum", mend.Optimum);
        writer.WriteBoolean("holds", true);
        ResultJson.WriteStrings(writer, "loses", mend.Loses);
    });

    private static void Write(Utf8JsonWriter writer, Change change)
    {
        writer.WriteString("kind", JsonNamingPolicy.CamelCase.ConvertName(change.Kind.ToString()));
        if (change.Value is { } value)
        {
            writer.WriteString("name", change.Name);
            writer.WriteValue("value", value);
            return;
        }

        PreventionJson.WriteChoice(writer, "choice", change.Choice);
        if (change.Name is { } variable)
        {
            writer.WriteString("variable", variable);
        }

        writer.WriteString("when", change.When);
        PreventionJson.WriteLines(writer, change.Lines);
    }
}
