using System.Text.Json;
using Mdp.Core;
using Mdp.Learning;
using Mdp.Search;

namespace Mdp.Explain;

/// <summary>The JSON of preventions. Scripts depend on these keys: add to them, and rename none.</summary>
internal static class PreventionJson
{
    public static void Write(Utf8JsonWriter writer, PreventionResult found)
    {
        writer.WriteInterval("safest", found.Safest);
        WriteVerdict(writer, "avoidable", found.IsAvoidable);
        writer.WriteStartArray("preventions");
        foreach (var prevention in found.Preventions)
        {
            writer.WriteStartObject();
            WriteChoice(writer, "choice", prevention.Choice);
            writer.WriteString("when", prevention.When);
            WriteLines(writer, prevention.Lines);
            writer.WriteInterval("optimum", prevention.Optimum);
            WriteVerdict(writer, "holds", prevention.Holds);
            writer.WriteNumber("forbids", prevention.Forbids);
            writer.WriteNumber("deadlocks", prevention.Deadlocks);
            writer.WriteBoolean("stopsSystem", prevention.StopsSystem);
            writer.WriteBoolean("countsAllStates", found.CountsAllStates);
            writer.WriteEndObject();
        }

        writer.WriteEndArray();
    }

    /// <summary>Nothing where there is no source.</summary>
    public static void WriteLines(Utf8JsonWriter writer, IReadOnlyList<int> lines)
    {
        if (lines.Count > 0)
        {
            writer.WriteStartArray("lines");
            lines.ToList().ForEach(writer.WriteNumberValue);
            writer.WriteEndArray();
        }
    }

    /// <summary>A test of a choice as the tree file has it, or <c>"any"</c>.</summary>
    public static void WriteChoice(Utf8JsonWriter writer, string key, TreeTest? choice)
    {
        using var file = JsonDocument.Parse(DecisionTree.Take(choice).ToJson());
        writer.WritePropertyName(key);
        file.RootElement.GetProperty("root").GetProperty("take").WriteTo(writer);
    }

    private static void WriteVerdict(Utf8JsonWriter writer, string key, bool? verdict)
    {
        writer.WritePropertyName(key);
        writer.WriteRawValue(verdict switch { null => "null", true => "true", false => "false" });
    }
}
