using FsCheck.Fluent;

namespace Mdp.Explain.Tests;

public class LearnerTests
{
    private static readonly Variable[] Columns = [new("x"), new("y")];

    [Test]
    public void The_papers_set_of_1_2_3_and_7_takes_five_nodes([Values] bool prunes)
    {
        var table = Table(Enumerable.Range(1, 7).Select(x => (x, 0, x is <= 3 or 7, 100.0)));
        var tree = prunes ? C45.Learn(table) : Id3.Learn(table);
        using (Assert.EnterMultipleScope())
        {
            Assert.That(tree.Size, Is.EqualTo(5));
            Assert.That(Enumerable.Range(1, 7).Where(x => tree.Classify(Columns, [x, 0])), Is.EqualTo([1, 2, 3, 7]));
        }
    }

    [Test]
    public void Id3_fits_any_consistent_table() => ForAll(Gen.Elements(true, false).ArrayOf(36), 100, classes =>
    {
        var tree = Id3.Learn(Table(classes.Select((good, i) => (i % 6, i / 6, good, 1.0 + i))));
        Assert.That(classes.Select((_, i) => tree.Classify(Columns, [i % 6, i / 6])), Is.EqualTo(classes));
    });

    [Test]
    public void A_weight_counts_as_that_many_rows() => ForAll(Gen.Elements(true, false).Zip(Gen.Choose(1, 30)).ArrayOf(25), 50, rows =>
    {
        var weighted = Table(rows.Select((row, i) => (i % 5, i / 5, row.Item1, (double)row.Item2)));
        var repeated = Table(rows.SelectMany((row, i) => Enumerable.Repeat((i % 5, i / 5, row.Item1, 1.0), row.Item2)));
        Assert.That(C45.Learn(weighted).ToJson(), Is.EqualTo(C45.Learn(repeated).ToJson()));
    });

    [TestCase(2, 0.25, 5)]
    [TestCase(50, 0.25, 3)]
    [TestCase(2, 1e-12, 3)]
    public void A_larger_leaf_weight_or_a_smaller_confidence_drops_a_light_exception(double weight, double confidence, int nodes)
    {
        var table = Table([(0, 0, false, 1000), (1, 0, true, 300), (1, 0, false, 200), (2, 0, true, 20), (2, 0, false, 26)]);
        Assert.That(C45.Learn(table, new C45Options { LeastLeafWeight = weight, Confidence = confidence }).Size, Is.EqualTo(nodes));
    }

    [Test]
    public void Two_choices_with_one_label_are_told_apart_by_their_command()
    {
        var table = new SampleTable();
        table.Add([], true, 50, new ChoiceKind("send", new ModuleCommand("m", 1, "first")));
        table.Add([], false, 50, new ChoiceKind("send", new ModuleCommand("m", 2, "second")));
        Assert.That(C45.Learn(table).Test, Is.EqualTo(new CommandTest("m", 1)));
    }

    [Test]
    public void A_weight_that_is_not_positive_is_refused([Values(0, -1, double.NaN, double.PositiveInfinity)] double weight) =>
        Assert.That(() => Table([(0, 0, true, weight)]), Throws.InstanceOf<ArgumentOutOfRangeException>());

    private static SampleTable Table(IEnumerable<(int X, int Y, bool IsGood, double Weight)> rows)
    {
        var table = new SampleTable(Columns);
        rows.ToList().ForEach(row => table.Add([row.X, row.Y], row.IsGood, row.Weight));
        return table;
    }
}
