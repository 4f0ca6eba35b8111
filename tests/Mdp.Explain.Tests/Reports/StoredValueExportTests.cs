using System.Collections.Immutable;
using Mdp.Reports;

namespace Mdp.Explain.Tests;

public class StoredValueExportTests
{
    [Test]
    public void A_chains_states_say_what_their_collections_hold_whatever_was_met_first([Values] bool metOthersFirst)
    {
        using var scratch = new Scratch();
        var model = new RecordModel<Basket>(new Basket([], 0), basket => basket.Count > 0 ? [] :
            [Choice.Random("draw", (0.25, new Basket([7, 8], 2)), (0.75, new Basket([9], 1)))]);
        model.Encode(new Basket(metOthersFirst ? [1, 2, 3] : [9], 0));
        Explainer.For(model).Property(model.ProbabilityOf(basket => basket.Count == 2).Max()).Explain().Save(scratch["chain.tra"]);
        using (Assert.EnterMultipleScope())
        {
            Assert.That(File.ReadAllLines(scratch["chain.sta"]), Is.EqualTo(
            [
                "# States", "# Items=0 stands for []", "# Items=1 stands for [9]", "# Items=2 stands for [7, 8]",
                "(Items,Count)", "0:(0,0)", "1:(1,1)", "2:(2,2)",
            ]));
            Assert.That(Explainer.For(ModelFile.Load(scratch["chain.tra"])).Property("P=? [ F Items=2 ]").Check().Optimum, Near(0.25));
        }
    }

    public sealed record Basket(ImmutableArray<int> Items, int Count);
}
