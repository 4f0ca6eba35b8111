using System.Text.Json;
using Mdp.Core;

namespace Mdp.Learning;

/// <summary>The tree file, version 1. A reader ignores the keys that it does not know.</summary>
internal static class TreeFile
{
    private const string Format = "mdp-explain-tree";
    private const int Version = 1;

    public static DecisionTree Read(JsonValue json)
    {
        var file = json.Find("format") is null ? json.Find("tree") ?? json : json;
        if (file.Find("format")?.Text != Format)
        {
            throw file.Fault($"this is not a tree file: \"format\" must be \"{Format}\"");
        }

        return file["version"].Integer == Version
            ? ReadNode(file["root"], 0)
            : throw new UnsupportedInputException(
                $"this tree file has version {file["version"].RawText}, and this release reads version {Version}", file["version"].Place);
    }

    /// <summary>Writes a tree. <paramref name="commandOf"/> supplies the text and line that are added for people.</summary>
    public static void Write(Utf8JsonWriter writer, DecisionTree tree, Func<CommandTest, ModuleCommand?> commandOf)
    {
        writer.WriteStartObject();
        writer.WriteString("format", Format);
        writer.WriteNumber("version", Version);
        WriteNode("root", tree);
        writer.WriteEndObject();

        void WriteNode(string key, DecisionTree node)
        {
            writer.WriteStartObject(key);
            if (node.IsLeaf)
            {
                writer.WriteBoolean("good", node.IsGood);
            }
            else
            {
                WriteTest(writer, node.Test, commandOf);
                WriteNode("yes", node.Yes);
                WriteNode("no", node.No);
            }

            writer.WriteEndObject();
        }
    }

    private static void WriteTest(Utf8JsonWriter writer, TreeTest test, Func<CommandTest, ModuleCommand?> commandOf)
    {
        writer.WriteStartObject("test");
        switch (test)
        {
            case VariableTest variable:
                writer.WriteString("variable", variable.Variable);
                writer.WriteNumber("atMost", variable.AtMost);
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

    private static DecisionTree ReadNode(JsonValue node, int depth) => (node.Find("test"), node.Find("good")) switch
    {
        (null, { } good) => DecisionTree.Leaf(good.Boolean),
        ({ } test, null) when depth < DecisionTree.MostDepth =>
            DecisionTree.Split(ReadTest(test), ReadNode(node["yes"], depth + 1), ReadNode(node["no"], depth + 1), test.Place),
        ({ }, null) => throw node.Refuse($"a tree that passes the limit of {DecisionTree.MostDepth} tests on a path"),
        _ => throw node.Fault("a node needs either \"good\", or \"test\", \"yes\" and \"no\""),
    };

    private static TreeTest ReadTest(JsonValue test) => (test.Find("variable"), test.Find("action"), test.Find("module"), test.Find("expression")) switch
    {
        (_, _, { }, _) when test.Find("command") is null && test.Members.Any(member => member.Key is "command" or "copies") =>
            throw test.Fault("\"command\" needs a number"),
        ({ } variable, null, null, null) => new VariableTest(variable.Text, test["atMost"].Integer),
        (null, { } action, null, null) => new ActionTest(action.Text),
        (null, null, { } module, null) => test.Find("command") is { } command
            ? new CommandTest(module.Text, command.Integer, test.Find("copies")?.Boolean ?? false)
            : new ModuleTest(module.Text),
        (null, null, null, { } expression) => new ExpressionTest(expression.Text),
        _ => throw test.Fault("a test needs exactly one of \"variable\", \"action\", \"module\" and \"expression\""),
    };
}
