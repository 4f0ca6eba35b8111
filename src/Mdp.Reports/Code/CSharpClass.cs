using System.Security;
using Mdp.Core;
using Mdp.Core.Hosts;
using Mdp.Explain;
using Mdp.Learning;

namespace Mdp.Reports;

/// <summary>The file of <see cref="CSharpExport"/>.</summary>
internal sealed class CSharpClass(Explanation result, string home, string name)
{
    private const int Width = 116;

    private readonly CSharpTests tests = result.Chain.Space.Model is IRecordModel record
        ? new TypedTests(result, record, new CodeScope(home))
        : new NamedTests(result, new CodeScope(home));

    private readonly List<string> body = [];

    public string Render()
    {
        Write(result.Tree, "        ");
        var parameters = tests.Parameters();
        var (signature, summary) = result.Tree.IsController
            ? ($"{tests.Taken.Type} Choose", $"{tests.Taken.Meaning} {TakenChoice.Use}")
            : ("bool IsGood", "Whether a choice is good. Play uniformly among a state's good choices, or among all if none is good.");
        return string.Join('\n',
        [
            "#nullable enable",
            "",
            .. tests.Scope.NeedsLinq ? ["using System.Linq;", ""] : (string[])[],
            .. home.Length > 0 ? [$"namespace {home};", ""] : (string[])[],
            .. Documentation("", "summary", result.Summary),
            $"{(tests.Scope.IsPublic ? "public" : "internal")} static class {name}",
            "{",
            .. Documentation("    ", "summary", summary),
            .. parameters.SelectMany(parameter => Documentation("    ", $"param name=\"{parameter.Name.TrimStart('@')}\"", parameter.Meaning)),
            $"    public static {signature}({string.Join(", ", parameters.Select(parameter => $"{parameter.Type} {parameter.Name}"))})",
            "    {",
            .. body,
            "    }",
            .. tests.Scope.NeedsCatcher ? Catcher() : [],
            "}",
            "",
        ]);
    }

    private static string[] Catcher() => """

            /// <summary>A test of something that throws is false.</summary>
            private static bool Holds(System.Func<bool> test)
            {
                try
                {
                    return test();
                }
                catch (System.Exception)
                {
                    return false;
                }
            }
        """.Split('\n');

    private static IEnumerable<string> Documentation(string indent, string tag, string text)
    {
        var open = $"<{tag}>";
        var close = $"</{tag.Split(' ')[0]}>";
        var lines = Markup.Wrap(PlainText.Of(text), Width).ConvertAll(line =>
            SecurityElement.Escape(line).Replace("&apos;", "'").Replace("&quot;", "\""));
        return (lines is [var only] ? [open + only + close] : (string[])[open, .. lines, close]).Select(line => $"{indent}/// {line}");
    }

    /// <summary>A long statement with one condition on each line, unless a string in it might be broken.</summary>
    private static string Statement(string indent, string code) => indent + (code.Length <= Width || code.Contains('"', StringComparison.Ordinal)
        ? code
        : code.Replace(" && ", $"\n{indent}    && ", StringComparison.Ordinal));

    private void Write(DecisionTree node, string indent)
    {
        for (; !node.IsLeaf; node = node.No)
        {
            if (node.Yes.IsLeaf && node.No.IsLeaf && node.Yes.IsGood != node.No.IsGood)
            {
                body.Add(Statement(indent, $"return {tests.Of(node.Test, holds: node.Yes.IsGood)};"));
                return;
            }

            body.AddRange([Statement(indent, $"if ({tests.Of(node.Test, holds: true)})"), indent + "{"]);
            Write(node.Yes, indent + "    ");
            body.AddRange([indent + "}", ""]);
        }

        body.Add($"{indent}return {Answer(node)};");
    }

    private string Answer(DecisionTree leaf) => leaf switch
    {
        { Takes: { } taken } => tests.Taken.CodeOf(taken),
        { IsController: true } => "null",
        _ => leaf.IsGood ? "true" : "false",
    };
}
