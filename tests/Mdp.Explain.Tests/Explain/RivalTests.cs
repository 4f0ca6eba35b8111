namespace Mdp.Explain.Tests;

/// <summary>Asked for the loss of another tool's tree, we give one that is no larger.</summary>
public class RivalTests
{
    private const int MostNodesOfQuickRow = 21;

    private static IEnumerable<TestCaseData> Rows =>
        Cases(Corpus.Table("rivals.tsv").Where(row => IsThorough || IsQuick(row)).Select(row => new object[] { row, row.Number("loss") }));

    [TestCaseSource(nameof(Rows))]
    public void No_rivals_tree_is_smaller_at_its_loss(Row row, double loss)
    {
        var explainer = row.Explainer().WithinAbsoluteError(loss);
        var result = explainer.AsController().Explain();
        if (row.Cells["form"] == "either" && !(result.Passes && result.Tree.Size <= row.Number("nodes")))
        {
            result = explainer.Explain();
        }

        var optimum = row.Number("optimum");
        var lastDigit = 1e-9 * Math.Abs(optimum);
        using (Assert.EnterMultipleScope())
        {
            Assert.That(optimum, Is.InRange(result.Optimum.Lower - lastDigit, result.Optimum.Upper + lastDigit));
            Assert.That(new[] { result.Achieved.Lower, result.Achieved.Upper }, Is.All.EqualTo(optimum).Within(loss + lastDigit));
            Assert.That(result.Passes && result.Error <= loss, result.Summary);
            Assert.That(result.Tree.Size, Is.LessThanOrEqualTo(row.Number("nodes")));
        }
    }

    /// <summary>One of the small trees takes longer to find than all the others together.</summary>
    private static bool IsQuick(Row row) => row.Number("nodes") <= MostNodesOfQuickRow && !row.Mentions("traffic_intersection 0.05943");
}
