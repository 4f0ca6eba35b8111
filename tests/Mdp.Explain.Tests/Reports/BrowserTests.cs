using Mdp.Reports;
using Microsoft.Playwright;

namespace Mdp.Explain.Tests;

/// <summary>The report in the Chromium that is on the path. Every test also demands that the page logs no error and makes no request.</summary>
public sealed class BrowserTests
{
    private readonly List<string> complaints = [];
    private IPlaywright? playwright;
    private IBrowser browser = null!;

    [OneTimeSetUp]
    public async Task Launch()
    {
        var path = Program("chromium");
        playwright = await Playwright.CreateAsync();
        browser = await playwright.Chromium.LaunchAsync(
            new()
            {
                ExecutablePath = path,
                Args = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"],
            });
    }

    [OneTimeTearDown]
    public async Task Close()
    {
        await (browser?.DisposeAsync() ?? ValueTask.CompletedTask);
        playwright?.Dispose();
    }

    [TearDown]
    public void Nothing_was_logged_or_requested()
    {
        var heard = complaints.ToList();
        complaints.Clear();
        Assert.That(heard, Is.Empty);
    }

    [Test]
    public async Task Picking_a_point_or_a_size_shows_that_tree()
    {
        var explanation = Lease.Explain();
        var page = await Open(explanation);
        var nodes = page.Locator(".panel:visible .row");
        await Assertions.Expect(nodes).ToHaveCountAsync(explanation.Tree.Size);
        await page.Locator("circle").First.ClickAsync();
        await Assertions.Expect(nodes).ToHaveCountAsync(1);
        await page.Locator("circle").Nth(1).PressAsync("Enter");
        await Assertions.Expect(nodes).ToHaveCountAsync(explanation.Curve[1].Tree.Size);
        await page.SelectOptionAsync("#size", $"{explanation.Tree.Size}");
        await Assertions.Expect(nodes).ToHaveCountAsync(explanation.Tree.Size);
        await page.Locator("#chosen summary").ClickAsync();
        await Assertions.Expect(page.Locator("#chosen .rules")).ToBeHiddenAsync();
    }

    [Test]
    public async Task Stepping_through_the_run_lights_the_deciding_leaf()
    {
        var explanation = Lease.Explain();
        var (page, lines) = (await Open(explanation), explanation.Words.RunLines(200));
        await page.Locator("circle").First.ClickAsync();
        foreach (var line in lines)
        {
            await page.ClickAsync("#next");
            Assert.That(await page.Locator(".lit:visible").EvaluateAllAsync<string[]>("leaves => leaves.map(leaf => leaf.id)"),
                Is.EqualTo(line.Leaf is { } leaf ? [$"leaf-{leaf}"] : Array.Empty<string>()));
        }

        var current = page.Locator("[aria-current] .number");
        await page.ClickAsync("#previous");
        await Assertions.Expect(current).ToHaveTextAsync(lines[^2].Steps);
        await page.Locator(".step").First.PressAsync("ArrowDown");
        await Assertions.Expect(current).ToHaveTextAsync(lines[1].Steps);
    }

    [Test]
    public async Task The_shortest_run_has_a_lane_for_each_module_and_a_click_shows_the_state()
    {
        var page = await Open(Lease.Property("P<=0 [ F \"both_write\" ]").Explain());
        await Assertions.Expect(page.Locator(".lanes b")).ToHaveTextAsync(["server", "worker1", "worker2"]);
        await Assertions.Expect(page.Locator(".event")).ToHaveCountAsync(8);
        await Assertions.Expect(page.Locator(".state:visible")).ToHaveCountAsync(0);
        await page.Locator(".event summary").Last.ClickAsync();
        await page.Locator(".event summary").First.ClickAsync();
        await Assertions.Expect(page.Locator(".state:visible dd")).ToHaveTextAsync(["2", "4", "0", "1"]);
        await Assertions.Expect(page.Locator(".state:visible .changed dt")).ToHaveTextAsync(["owner", "left", "w2"]);
    }

    [Test]
    public async Task In_CSharp_each_step_stands_in_the_lane_of_its_party()
    {
        var model = new RecordModel<int, int>(0, s => s == 3 ? [] : [Choice.Of(s % 2, s + 1)]);
        var page = await Open(Explainer.For(model).Property(model.ProbabilityOf(s => s == 3).AtMost(0))
            .WithParties(model, node => $"node {node}").Explain());
        const string Centres = "all => all.map(one => one.getBoundingClientRect()).map(box => Math.round(box.left + box.width / 2))";
        var lanes = await page.Locator(".lanes b").EvaluateAllAsync<int[]>(Centres);
        await Assertions.Expect(page.Locator(".lanes b")).ToHaveTextAsync(["node 0", "node 1"]);
        Assert.That(await page.Locator(".party").EvaluateAllAsync<int[]>(Centres), Is.EqualTo([lanes[0], lanes[1], lanes[0]]).Within(1));
    }

    [Test]
    public async Task A_test_links_to_its_marked_command_and_the_page_says_what_made_it()
    {
        var page = await Open(Lease.Explain());
        await page.Locator("#chosen a.test").First.ClickAsync();
        await Assertions.Expect(page.Locator(".tested:target")).ToBeInViewportAsync();
        Assert.That(await page.InnerTextAsync("footer"), Does.Contain("lease.prism").And.Contain("error 0.01").And.Match(@"Mdp\.Explain \d+\.\d+"));
    }

    [Test]
    public async Task Names_and_source_stay_text([Values] bool inSource)
    {
        var page = await Open(inSource ? Hostile.BySource() : Hostile.ByNames());
        using (Assert.EnterMultipleScope())
        {
            Assert.That(await page.InnerTextAsync("body"), Does.Contain(Hostile.Names[0]).And.Contain(Hostile.Names[6]));
            Assert.That(await page.Locator("img, script").CountAsync(), Is.EqualTo(1));
        }
    }

    [Test]
    public async Task A_tree_of_200_nodes_fits_a_phone_in_light_and_dark_and_prints_whole()
    {
        var random = new Random(1);
        var wanted = Enumerable.Range(0, 120).Select(_ => random.Next(2)).ToArray();
        var model = new RecordModel<(int Drawn, bool Won)>((-1, false), s =>
            s.Drawn == -1 ? [Choice.Random("draw", [.. wanted.Select((_, i) => (1.0 / wanted.Length, (i, false)))])]
            : s.Drawn < 0 ? [] : [Choice.Of("left", (-2, wanted[s.Drawn] == 0)), Choice.Of("right", (-2, wanted[s.Drawn] == 1))]);
        var explanation = Explainer.For(model).Property(model.Eventually(s => s.Won)).WithLearner(Learner.C45).WithinError(0).Explain();
        var page = await Open(explanation);
        await page.SetViewportSizeAsync(360, 700);
        const string Background = "getComputedStyle(document.body).backgroundColor";
        var light = await page.EvaluateAsync<string>(Background);
        await page.EmulateMediaAsync(new() { ColorScheme = ColorScheme.Dark });
        using (Assert.EnterMultipleScope())
        {
            Assert.That(explanation.Tree.Size, Is.GreaterThan(200));
            Assert.That(await page.EvaluateAsync<int>("document.documentElement.scrollWidth"), Is.LessThanOrEqualTo(360));
            Assert.That(await page.EvaluateAsync<string>(Background), Is.Not.EqualTo(light));
            await page.EmulateMediaAsync(new() { Media = Media.Print });
            Assert.That(await page.EvaluateAsync<string>(Background), Is.EqualTo(light));
            Assert.That(await page.Locator("#chosen .scroll").EvaluateAsync<bool>("box => box.scrollHeight <= box.clientHeight"));
        }
    }

    [Test]
    public async Task A_mend_shows_its_line_as_it_is_and_as_it_would_be()
    {
        const string Text = "mdp module m s : [0..4];\n[step] s<2 -> (s'=s+1);\n[jump] s=0 |\n  s=2 -> (s'=s+2);\nendmodule";
        var page = await Open(Ask(Text, "P<=0 [ F s=4 ]").Explain());
        await Assertions.Expect(page.Locator(".finding").First).ToContainTextAsync("The best: never jump (line 3) when s");
        await Assertions.Expect(page.Locator(".change:visible .old code")).ToHaveTextAsync(["[jump] s=0 |", "s=2 -> (s'=s+2);"]);
        var mended = string.Join('\n', await page.Locator(".change:visible .new code").AllInnerTextsAsync());
        Assert.That(Ask($"mdp module m s : [0..4]; [step] s<2 -> (s'=s+1); {mended} endmodule", "P<=0 [ F s=4 ]").Check().Holds, Is.True);
        await page.Locator(".change:visible a").First.ClickAsync();
        await Assertions.Expect(page.Locator("#line-3:target")).ToBeInViewportAsync();
    }

    [Test]
    public async Task A_controller_on_two_coordinates_is_a_map_with_north_at_the_top()
    {
        var explanation = Ask(ControllerViewTests.Field, "Pmax=? [ F row=0 & col=5 ]").AsController().Explain();
        var page = await Open(explanation);
        await Assertions.Expect(page.Locator("#chosen .map th[scope=row]")).ToHaveTextAsync(["4", "3", "2", "1", "0"]);
        var cells = await page.Locator("#chosen .map td").EvaluateAllAsync<string[]>("cells => cells.map(cell => cell.title)");
        var played = Enumerable.Range(0, 30).Select(cell => explanation.Policy.GoodChoices(4 - (cell / 6), cell % 6).Select(choice => choice.Label));
        Assert.That(cells, Is.EqualTo(played.Select(labels => string.Join(", ", labels))));
        await Assertions.Expect(page.Locator("#chosen .map td[title=west]").First).ToHaveTextAsync("←");
    }

    private async Task<IPage> Open(Explanation explanation)
    {
        using var scratch = new Scratch();
        explanation.Save(scratch["report.html"]);
        var page = await browser.NewPageAsync();
        page.Console += (_, message) => complaints.Add(message.Text);
        page.PageError += (_, error) => complaints.Add(error);
        page.Request += (_, request) => complaints.AddRange(request.IsNavigationRequest ? [] : [request.Url]);
        await page.GotoAsync(new Uri(scratch["report.html"]).AbsoluteUri);
        return page;
    }
}
