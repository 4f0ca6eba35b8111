namespace Mdp.Explain.Tests;

/// <summary>Explanations whose names and source text try to be code.</summary>
internal static class Hostile
{
    public static string[] Names => ["</script><img src=x onerror=alert(1)>", "\"quoted\" 'and' \\", "*/ ??/",
        "two\nlines\u2028", "\u001b[31mred", "[bold]markup[/]", "名前 имя 🎲", "int", "class", "&amp; \\N {0}"];

    /// <summary>One of the names is drawn, and the choice with that label must then be taken.</summary>
    public static Explanation ByNames()
    {
        var count = Names.Length;
        var decisions = Enumerable.Range(0, count)
            .SelectMany(i => new[] { (Label: Names[i], Target: count + 1), (Label: Names[(i + 1) % count], Target: count + 2) }).ToList();
        var model = new SparseModel(
            [0, .. Enumerable.Range(0, count + 1).Select(i => 1 + (2 * i)), 1 + (2 * count), 1 + (2 * count)],
            [0, .. Enumerable.Range(count, (2 * count) + 1)],
            [.. Enumerable.Range(1, count), .. decisions.Select(choice => choice.Target)],
            [.. Enumerable.Repeat(1.0 / count, count), .. decisions.Select(_ => 1.0)],
            Names.Select(name => Variable.Enumeration(name, Names[0], Names[2])),
            [.. Enumerable.Range(0, (count + 3) * count).Select(cell => (cell / count) - 1 == cell % count ? 1 : 0)],
            [Names[4], .. decisions.Select(choice => choice.Label)]);
        return Explainer.For(model).Property(model.Eventually(state => state == count + 1).Named(string.Concat(Names))).Explain();
    }

    public static Explanation BySource() => Explainer.For(PrismModel.Parse($"""
        // {string.Join(' ', Names).ReplaceLineEndings(" ")}
        formula near = max(class, имя) - min(class, имя) <= 1 & (class/2 < 9 => !void);
        module public
          t : [0..4]; class : [0..3]; имя : [0..3]; void : bool;
          [] t=0 -> 0.25:(t'=1) + 0.25:(class'=1)&(t'=1) + 0.25:(class'=2)&(t'=1) + 0.25:(class'=3)&(t'=1);
          [] t=1 -> 0.25:(t'=2) + 0.25:(имя'=1)&(t'=2) + 0.25:(имя'=2)&(t'=2) + 0.25:(имя'=3)&(t'=2);
          [] t=2 -> (t'=near ? 3 : 4); // */ </script>
          [] t=2 -> (t'=near ? 4 : 3);
        endmodule
        """)).Property("Pmax=? [ F t=3 ]").WithRichTests().Explain();
}
