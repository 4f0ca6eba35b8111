using System.Text.RegularExpressions;

namespace Mdp.Explain.Tests;

public partial class NeedsTests
{
    private const string Link = """
        mdp
        module link
          sent : [0..2];
          up : bool init true;
          [send] up & sent<2 -> (sent'=sent+1);
          [lose] sent>0 -> (sent'=sent-1);
          [crash] up -> (up'=false);
          [] !up & sent=2 -> (up'=true)&(sent'=0);
          [] !up & sent=0 -> true;
        endmodule
        """;

    /// <summary>Each label, and each unlabelled line, is switched off in the source, and that model is checked afresh.</summary>
    [Test]
    public void They_are_the_labels_without_which_the_source_keeps_the_bound(
        [Values("P<=0 [ F \"goal\" ]", "P<=0.1 [ F<=6 \"goal\" ]", "P>=1 [ G (h=1 => (X h!=0)) ]", "P>=0.1 [ F h>0 ]", "P<=0 [ F \"deadlock\" ]")]
        string property,
        [Values("mdp", "dtmc")] string type)
    {
        var broken = 0;
        for (var seed = 0; seed < (IsThorough ? 200 : 12); seed++)
        {
            var lines = (type + RandomPrism.Text(seed)["mdp".Length..]).Split('\n');
            var result = Ask(string.Join('\n', lines), property).WithMaxNodes(1).WithPreventions(false).Explain();
            if (result.Holds == false)
            {
                // The copy of a module has its own names for these labels, which no edit of the source can switch off alone.
                var names = lines.Select(NameOf).OfType<string>().Distinct().Where(name => !char.IsDigit(name[^1]) || name.Contains(' '));
                var expected = names.Where(name => Ask(Without(name, lines), property).Check().Holds == true);
                Assert.That(result.Needs.Where(names.Contains), Is.EquivalentTo(expected), $"seed {seed}");
                broken++;
            }
        }

        Assert.That(broken > 0 || property.Contains("deadlock", StringComparison.Ordinal));
    }

    [Test]
    public void With_an_environment_the_message_says_which_of_its_choices_matter_and_how_many_steps()
    {
        var result = Ask(Link, "P<=0 [ F !up & sent=2 ]").WithEnvironment("crash", "lose").Explain();
        Assert.That(result.Needs, Is.EqualTo(["send", "crash"]));
        Assert.That(result.ToString(), Does.Contain("It needs `crash`; without it the bound holds. One step of the environment is enough")
            .And.Contain("It does not need `lose`.").And.Contain("3* crash"));
        Assert.That(result.Preventions.Select(prevention => prevention.Choice.HoldsFor(result.Shortest![^1].Choice!)), Has.None.True);
    }

    [Test]
    public void An_unlabelled_command_goes_by_its_line() =>
        Assert.That(Ask(Link, "P<=0 [ F (!up & (X up)) ]").Explain().Needs,
            Is.EquivalentTo(["send", "crash", "line 8"]));

    [Test]
    public void A_label_without_which_the_value_is_the_bound_is_not_called_cut_short() => Assert.That(
        Ask("mdp module m s : [0..2]; [a] s=0 -> 0.1:(s'=1) + 0.9:(s'=2); [b] s=0 -> (s'=1); endmodule", "P<=0.1 [ F s=1 ]").Explain().CutShort,
        Is.Empty);

    [Test]
    public void A_mistyped_environment_is_refused_or_pointed_out()
    {
        Assert.That(() => Ask(Link, "P<=0 [ F !up ]").WithEnvironment("crsh"), Refusal("'crsh', which is no label or module of the model; did you"));
        var model = new RecordModel<int>(0, s => s > 0 ? [] : [Choice.Of("crash", 1)]);
        Assert.That(Explainer.For(model).Property(model.ProbabilityOf(s => s > 0).AtMost(0)).WithEnvironment("crsh").Explain().ToString(),
            Does.Contain("'crsh', and no choice that was met is called so; did you mean 'crash'?"));
    }

    private static string? NameOf(string line, int index) => Command().Match(line) switch
    {
        { Success: false } => null,
        { Groups: [_, { Length: 0 }] } => $"line {index + 1}",
        var match => match.Groups[1].Value,
    };

    private static string Without(string name, string[] lines) =>
        string.Join('\n', lines.Select((line, index) => NameOf(line, index) == name ? Command().Replace(line, "[$1] false ->") : line));

    [GeneratedRegex(@"\[(\w*)\] .* ->")]
    private static partial Regex Command();
}
