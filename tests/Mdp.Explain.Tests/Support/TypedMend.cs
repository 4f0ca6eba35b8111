using System.Text.Json;
using System.Text.RegularExpressions;

namespace Mdp.Explain.Tests;

/// <summary>Types a mend into a source as a person would from its JSON, with none of the product's own editing. A command has one line.</summary>
internal static class TypedMend
{
    public static string In(string text, JsonElement mend)
    {
        var lines = text.Split('\n');
        foreach (var change in mend.GetProperty("changes").EnumerateArray())
        {
            string Text(string key) => change.GetProperty(key).ToString();
            if (Text("kind") == "constant")
            {
                lines = [.. lines.Select(line => Regex.Replace(line, $@"(const \w+ {Text("name")})\b[^;]*", $"$1 = {Text("value")}"))];
                continue;
            }

            foreach (var line in change.GetProperty("lines").EnumerateArray().Select(number => number.GetInt32() - 1))
            {
                lines[line] = Text("kind") == "guard"
                    ? new Regex(@"\](.*?)->").Replace(lines[line], $"] !({Text("when")}) & ($1) ->", 1)
                    : lines[line].Replace($"({Text("variable")}'=", $"({Text("variable")}'=({Text("when")}) ? {Text("variable")} : ",
                        StringComparison.Ordinal);
            }
        }

        return string.Join('\n', lines);
    }
}
