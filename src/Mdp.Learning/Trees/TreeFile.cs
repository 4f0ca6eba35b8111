using System.Text.Json;
using Mdp.Core;

namespace Mdp.Learning;

/// <summary>
/// The tree file: version 1 for a tree of good and bad leaves, so that every release opens it, and 2 for a controller. A reader ignores the keys that
/// it does not know.
/// </summary>
internal static class TreeFile
{
    private const string Format = "mdp-explain-tree";
    private const string Any = "any";
    private const int VerdictsVersion = 1;
    private const int ControllerVersion = 2;

    public static DecisionTree Read(JsonValue json)
    {
        var file = json.Find("format") is null ? json.Find("tree") ?? json : json;
        if (file.Find("format")?.Text != Format)
        {
            throw file.Fault($"this is not a tree file: \"format\" must be \"{Format}\"");
        }

        var version = file["version"];
        if (version.Integer is not (VerdictsVersion or ControllerVersion))
        {
            throw new UnsupportedInputException($"this tree file has version {version.RawText}, and this release reads versions 1 and 2",
                version.Place);
        }

        return ReadNode(file["root"], 0, mayTake: version.Integer == ControllerVersion);
    }

    /// <summary>Writes a tree. <paramref name="commandOf"/> supplies the text and line that are added for people.</summary>
    public static void Write(Utf8JsonWriter writer, DecisionTree tree, Func<CommandTest, ModuleCommand?> commandOf)
    {
        writer.WriteStartObject();
        writer.WriteString("format", Format);
        writer.WriteNumber("version", tree.IsController ? ControllerVersion : VerdictsVersion);
        WriteNode("root", tree);
        writer.WriteEndObject();

        void WriteNode(string key, DecisionTree node)
        {
            writer.WriteStartObject(key);
            if (node.Takes is { } choice)
            {
                WriteTest(writer, "take", choice, commandOf);
            }
            else if (node.IsLeaf && node.IsController)
            {
                writer.WriteString("take", Any);
            }
            else if (node.IsLeaf)
            {
                writer.WriteBoolean("good", node.IsGood);
            }
            else
            {
                WriteTest(writer, "test", node.Test, commandOf);
                WriteNode("yes", node.Yes);
                WriteNode("no", node.No);
            }

            writer.WriteEndObject();
        }
    }

    private static void WriteTest(Utf8JsonWriter writer, string key, TreeTest test, Func<CommandTest, ModuleCommand?> commandOf)
    {
        writer.WriteStartObject(key);
        switch (test)
        {
            case VariableTest variable:
                writer.WriteString("variable", variable.Variable);
                writer.WriteNumber("atMost", variable.AtMost);
                if (variable.Members is { } members)
                {
                    writer.WriteStartArray("members");
                    members.ToList().ForEach(writer.WriteStringValue);
                    writer.WriteEndArray();
                }

                break;
            case ActionTest action:
                writer.WriteString("action", action.Action);
                break;
            case ModuleTest module:
                writer.WriteString("module", module.Module);
                break;
            case ExpressionTest expression:
                writer.WriteString("expression", expression.Expression);
                break;
            case CommandTest command:
                writer.WriteString("module", command.Module);
                writer.WriteNumber("command", command.Command);
                if (command.Copies)
                {
                    writer.WriteBoolean("copies", true);
                }

                if (commandOf(command) is { Line: > 0 } source)
                {
                    writer.WriteString("text", source.Text);
                    writer.WriteNumber("line", source.Line);
                }

                break;
        }

        writer.WriteEndObject();
    }

    private static DecisionTree ReadNode(JsonValue node, int depth, bool mayTake) =>
        (node.Find("test"), node.Find("good"), mayTake ? node.Find("take") : null) switch
        {
            (null, { } good, null) => DecisionTree.Leaf(good.Boolean),
            (null, null, { } take) => ReadTake(take),
            ({ } test, null, null) when depth < DecisionTree.MostDepth =>
                ReadSplit(test, ReadNode(node["yes"], depth + 1, mayTake), ReadNode(node["no"], depth + 1, mayTake)),
            ({ }, null, null) => throw node.Refuse($"a tree that passes the limit of {DecisionTree.MostDepth} tests on a path"),
            (null, null, null) when node.Find("take") is not null => throw node.Fault("a leaf with \"take\" needs \"version\": 2"),
            _ => throw node.Fault($"a node needs either \"{(mayTake ? "take" : "good")}\", or \"test\", \"yes\" and \"no\""),
        };

    private static DecisionTree ReadTake(JsonValue take)
    {
        if (take.Kind == JsonValueKind.String && take.Text == Any)
        {
            return DecisionTree.Take(null);
        }

        var namesChoice = take.Kind == JsonValueKind.Object && (take.Find("action") ?? take.Find("module")) is not null;
        return namesChoice && ReadTest(take) is { IsOfChoice: true } choice
            ? DecisionTree.Take(choice, take.Place)
            : throw take.Fault($"\"take\" needs a test of an \"action\", a \"module\" or a \"command\", or \"{Any}\"");
    }

    private static DecisionTree ReadSplit(JsonValue json, DecisionTree yes, DecisionTree no)
    {
        var test = ReadTest(json);
        if (yes.IsController != no.IsController)
        {
            throw json.Fault("below this test, some leaves have \"take\" and some \"good\"; a tree has one form");
        }

        return yes.IsController && test.IsOfChoice
            ? throw json.Fault("a controller tests only the state")
            : DecisionTree.Split(test, yes, no, json.Place);
    }

    private static TreeTest ReadTest(JsonValue test) =>
        (test.Find("variable"), test.Find("action"), test.Find("module"), test.Find("expression")) switch
        {
            (_, _, { }, _) when test.Find("command") is null && test.Members.Any(member => member.Key is "command" or "copies") =>
                throw test.Fault("\"command\" needs a number"),
            ({ } variable, null, null, null) => new VariableTest(variable.Text, test["atMost"].Integer)
            {
                Members = test.Find("members")?.Items.Select(member => member.Text).ToList(),
            },
            (null, { } action, null, null) => new ActionTest(action.Text),
            (null, null, { } module, null) => test.Find("command") is { } command
                ? new CommandTest(module.Text, command.Integer, test.Find("copies")?.Boolean ?? false)
                : new ModuleTest(module.Text),
            (null, null, null, { } expression) => new ExpressionTest(expression.Text),
            _ => throw test.Fault("a test needs exactly one of \"variable\", \"action\", \"module\" and \"expression\""),
        };
}
