using System.Xml.Linq;
using Mdp.Reports;

namespace Mdp.Explain.Tests;

public class ExportTests
{
    private static readonly Dictionary<string, Lazy<Explanation>> Explanations = new()
    {
        ["lease"] = new(() => Lease.Explain()),
        ["copies"] = new(() => Ask("module a x : [0..2]; [] x=0 -> (x'=1); [] x=0 -> (x'=2); endmodule module b = a [x=y] endmodule",
            "Pmax=? [ F<=2 x=1 & y=1 ]").Explain()),
        ["names"] = new(Hostile.ByNames),
        ["source"] = new(Hostile.BySource),
    };

    private static IEnumerable<string> Names => Explanations.Keys;

    [Test]
    public void Graphviz_accepts_the_dot_and_draws_every_node([ValueSource(nameof(Names))] string name)
    {
        using var scratch = new Scratch();
        var explanation = Explanations[name].Value;
        explanation.Save(scratch["tree.dot"]);
        var drawn = XDocument.Parse(Output(Program("dot"), "-Tsvg", scratch["tree.dot"]));
        Assert.That(drawn.Descendants().Count(element => element.Attribute("class")?.Value == "node"), Is.EqualTo(explanation.Tree.Size));
    }

    [Test]
    public void The_svg_is_xml_in_which_names_are_text([ValueSource(nameof(Names))] string name)
    {
        var explanation = Explanations[name].Value;
        var picture = XDocument.Parse(explanation.Render(ReportFormat.Svg));
        using (Assert.EnterMultipleScope())
        {
            Assert.That(picture.Descendants().Select(element => element.Name.LocalName).Distinct(),
                Is.SubsetOf(["svg", "title", "style", "rect", "text", "path"]));
            Assert.That(picture.Descendants().Count(element => element.Name.LocalName == "rect"), Is.EqualTo(explanation.Tree.Size + 1));
            Assert.That(picture.Root!.Value, Does.Contain(explanation.Summary));
        }
    }

    [Test]
    public void No_format_lets_a_control_character_through([Values] ReportFormat format) =>
        Assert.That(Explanations["names"].Value.Render(format).Where(letter => (char.IsControl(letter) && letter != '\n') || letter == '\u2028'),
            Is.Empty);

    [Test]
    public void The_tree_file_keeps_every_name_exactly() =>
        Assert.That(DecisionTree.Parse(Explanations["names"].Value.Render(ReportFormat.TreeFile)).Preorder().Select(node => node.Test),
            Is.EqualTo(Explanations["names"].Value.Tree.Preorder().Select(node => node.Test)));

    [Test]
    public void The_csharp_agrees_with_the_tree_on_every_reachable_choice([ValueSource(nameof(Names))] string name)
    {
        var isGood = Compiler.Compile(Explanations[name].Value.Render(ReportFormat.CSharp)).GetType("ExplanationTree")!.GetMethod("IsGood")!;
        var choices = ChoicesOf(Explanations[name].Value);
        Assert.That(choices.Select(choice => isGood.Invoke(null, [choice.State, choice.Action, choice.Commands])),
            Is.EqualTo(choices.Select(choice => choice.IsGood)));
    }

    [Test]
    public void The_c_agrees_with_the_tree_on_every_reachable_choice([ValueSource(nameof(Names))] string name)
    {
        using var scratch = new Scratch();
        Explanations[name].Value.Save(scratch["tree.c"]);
        var choices = ChoicesOf(Explanations[name].Value);
        var calls = choices.Select(choice =>
            $"putchar('0' + is_good((int[]){{{List(choice.State)}}}, "
                + $"(char[]){{{List(System.Text.Encoding.UTF8.GetBytes(choice.Action).Select(unit => (int)(sbyte)unit))}}}, "
                + $"(int[]){{{List(choice.Commands)}}}));");
        scratch.Write("main.c", $"#include <stdio.h>\n#include \"tree.c\"\nint main(void) {{\n{string.Join('\n', calls)}\n}}\n");
        Output(Program("cc"), "-std=c99", "-Wall", "-Wextra", "-Werror", "-fsigned-char", "-o", scratch["main"], scratch["main.c"]);
        Assert.That(Output(scratch["main"]), Is.EqualTo(string.Concat(choices.Select(choice => choice.IsGood ? '1' : '0'))));

        static string List(IEnumerable<int> values) => string.Join(',', values.Append(0));
    }

    [TestCase("Pmax=? [ F s=2 ]", "P=? [ F \"target\" ]")]
    [TestCase("Pmin=? [ G<=3 s!=2 ]", "P=? [ G !\"target\" ]")]
    [TestCase("Pmax=? [ !done U s=-1 ]", "P=? [ F \"target\" ]")]
    [TestCase("Rmax=? [ F done ]", "R=? [ F \"target\" ]")]
    public void The_exported_chain_has_the_value_that_the_tree_achieves(string property, string onChain)
    {
        using var scratch = new Scratch();
        var explanation = Ask(Samples.Prism, property).Explain();
        explanation.Save(scratch["chain.tra"]);

        // PRISM refuses a reward file whose first comment is anything else.
        Assert.That(property[0] != 'R' || File.ReadAllText(scratch["chain.srew"]).StartsWith("# Reward structure\n", StringComparison.Ordinal));
        Assert.That(Explainer.For(ModelFile.Load(scratch["chain.tra"])).Property(onChain).Check().Optimum, Near(explanation.Achieved.Lower));
    }

    [Test]
    public void A_failed_write_leaves_the_old_files_and_nothing_else()
    {
        using var scratch = new Scratch();
        var path = scratch.Write("a.txt", "old");
        Assert.That(() => SafeFiles.Write([(path, writer => writer.Write("new")), (scratch["b.txt"], _ => throw new IOException("disk full"))]),
            Refusal("disk full"));
        Assert.That(Directory.GetFiles(scratch.Folder).Select(File.ReadAllText), Is.EqualTo(["old"]));
    }

    private static List<(int[] State, string Action, int[] Commands, bool IsGood)> ChoicesOf(Explanation explanation)
    {
        var space = explanation.Space;
        var modules = explanation.Words.Wording.Commands.Select(command => command.Module).Distinct().ToList();
        var policy = (TreePolicy)explanation.Tree.ToStrategy().PolicyOn(space);
        var nodes = explanation.Tree.Preorder();
        Assert.That(space.IsComplete && explanation.Tree.Size > 1);
        return
        [
            .. from state in Enumerable.Range(0, space.Count)
                from choice in Enumerable.Range(space.Graph.First[state], space.Graph.End[state] - space.Graph.First[state])
                let kind = space.Kinds[space.KindOf(choice)]
                select (space.ValuesOf(state), kind.Label ?? "",
                    modules.Select(module => kind.Commands.FirstOrDefault(command => command.Module == module)?.Number ?? 0).ToArray(),
                    nodes[policy.LeafOf(state, choice)].IsGood),
        ];
    }
}
