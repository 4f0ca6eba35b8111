namespace Mdp.Explain.Tests;

public class StagesSampleTests
{
    private static string Folder => Path.Combine(Corpus.Repository, "samples", "Mdp.Explain.Stages");

    [Test]
    public void The_stages_alone_give_the_tree_of_the_learner_c45()
    {
        var model = Rover.Model;
        var expected = Explainer.For(model).Property(model.Eventually(s => s.Distance == 12)).WithLearner(Learner.C45).Explain().Tree;
        Assert.That(expected.Size, Is.GreaterThan(3));
        Assert.That(Output(Program("dotnet"), typeof(Rover).Assembly.Location).ReplaceLineEndings("\n").TrimEnd(), Is.EqualTo(expected.ToString()));
    }

    [Test]
    public void The_sample_uses_four_layers_and_the_manual_shows_it()
    {
        Assert.That(typeof(Rover).Assembly.GetReferencedAssemblies().Select(name => name.Name)
            .Where(name => name!.StartsWith("Mdp", StringComparison.Ordinal)),
            Is.EquivalentTo(["Mdp.Core", "Mdp.Solvers", "Mdp.Importance", "Mdp.Learning"]));
        Assert.That(File.ReadAllText(Path.Combine(Corpus.Repository, "docs", "embedding.md")),
            Does.Contain(File.ReadAllText(Path.Combine(Folder, "Program.cs"))));
    }
}
