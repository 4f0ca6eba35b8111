using System.Text.Json;
using System.Xml.Linq;
using Mdp.Reports;

namespace Mdp.Explain.Tests;

public class ControllerViewTests
{
    /// <summary>A slippery field with a pit in the middle. Its first variable is the row, and counts upwards.</summary>
    internal const string Field = """
        mdp
        module walker
          row : [0..4]; col : [0..5];
          [north] !over -> 0.8:(row'=min(row+1,4)) + 0.2:(col'=min(col+1,5));
          [south] !over -> 0.8:(row'=max(row-1,0)) + 0.2:true;
          [east] !over -> 0.8:(col'=min(col+1,5)) + 0.2:(row'=max(row-1,0));
          [west] !over -> (col'=max(col-1,0));
        endmodule
        formula over = (row<=1 & col>=2 & col<=3) | (row=0 & col=5);
        """;

    private static readonly Lazy<Explanation> Walk = new(() => Ask(Field, "Pmax=? [ F row=0 & col=5 ]").AsController().Explain());

    private static List<int[]> States => [.. from row in Enumerable.Range(0, 5) from col in Enumerable.Range(0, 6) select new[] { row, col }];

    private static IEnumerable<string> Wanted => States.Select(state => Taken(Walk.Value.Tree, state) ?? "any");

    [Test]
    public void The_csharp_exports_are_functions_from_a_state_to_an_action()
    {
        var overVector = Compiler.Compile(Walk.Value.Render(ReportFormat.CSharp)).GetType("ExplanationTree")!.GetMethod("Choose")!;
        var named = Compiler.Compile(Walk.Value.ToCSharp("Walker")).GetType("Walker")!.GetMethod("Choose")!;
        using (Assert.EnterMultipleScope())
        {
            Assert.That(Wanted.Distinct().Count(), Is.GreaterThan(2));
            Assert.That(States.Select(state => overVector.Invoke(null, [state]) ?? "any"), Is.EqualTo(Wanted));
            Assert.That(States.Select(state => named.Invoke(null, [state[0], state[1]]) ?? "any"), Is.EqualTo(Wanted));
        }
    }

    [Test]
    public void The_c_export_is_one_too()
    {
        using var scratch = new Scratch();
        Walk.Value.Save(scratch["tree.c"]);
        var calls = States.Select(state => $"taken = choose((int[]){{{state[0]},{state[1]}}}); puts(taken ? taken : \"any\");");
        scratch.Write("main.c", $"#include <stdio.h>\n#include \"tree.c\"\nint main(void) {{\nconst char *taken;\n{string.Join('\n', calls)}\n}}\n");
        Output(Program("cc"), "-std=c99", "-Wall", "-Wextra", "-Werror", "-o", scratch["main"], scratch["main.c"]);
        Assert.That(Output(scratch["main"]).TrimEnd().Split('\n'), Is.EqualTo(Wanted));
    }

    [Test]
    public void A_typed_controller_gives_the_hosts_action()
    {
        var model = Quiz.Model(s => s.Queue is [Quiz.Ack, ..]);
        var explanation = Explainer.For(model).Property(model.ProbabilityOf(s => s.Phase == 1).Max()).AsController().Explain();
        var (choose, policy) =
            (Compiler.Compile(explanation.ToCSharp("Tree"), seesTests: true).GetType("Tree")!.GetMethod("Choose")!, explanation.PolicyFor(model));
        var deals = Quiz.Deals(seed: 5).ToList();
        var right = deals.ConvertAll(deal => deal.Queue is [Quiz.Ack, ..] ? Quiz.Answer.Yes : Quiz.Answer.No);
        using (Assert.EnterMultipleScope())
        {
            Assert.That(explanation.Tree.Size, Is.EqualTo(3));
            Assert.That(deals.Select(deal => choose.Invoke(null, [deal])), Is.EqualTo(right));
            Assert.That(deals.Select(deal => policy.GoodActions(deal).Single()), Is.EqualTo(right));
        }
    }

    [Test]
    public void Every_view_says_what_is_taken()
    {
        var leaves = JsonDocument.Parse(Walk.Value.ToJson()).RootElement.GetProperty("leaves").EnumerateArray();
        using (Assert.EnterMultipleScope())
        {
            Assert.That(leaves.Select(leaf => leaf.GetProperty("take").ToString()), Has.Some.Contains("west"));
            Assert.That(Walk.Value.Rules, Has.Some.StartsWith("Take `west` when"));
            Assert.That(Walk.Value.ToString(), Does.Contain("if that leaf picked at random").And.Contain("take west"));
            Assert.That(XDocument.Parse(Walk.Value.Render(ReportFormat.Svg)).Root!.Value, Does.Contain("take west"));
            Assert.That(Walk.Value.Render(ReportFormat.Dot), Does.Contain("take west").And.Not.Contain("\"good"));
        }
    }

    private static string? Taken(DecisionTree node, int[] state) => node.Test is VariableTest test
        ? Taken(state[test.Variable == "row" ? 0 : 1] <= test.AtMost ? node.Yes! : node.No!, state)
        : (node.Takes as ActionTest)?.Action;
}
