using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Mdp.Explain.Tests;

/// <summary>Trees, mends and proofs share one assembly and one namespace, so only this test keeps them apart.</summary>
public class RoomTests
{
    private const string Shared = "shared";

    [Test]
    public void No_file_uses_an_internal_type_of_another_room()
    {
        var folder = Path.Combine(Corpus.Repository, "src", "Mdp.Search");
        var files = (from path in Directory.EnumerateFiles(folder, "*.cs", SearchOption.AllDirectories)
                     let relative = Path.GetRelativePath(folder, path)
                     where TopOf(relative) is not ("bin" or "obj")
                     select CSharpSyntaxTree.ParseText(File.ReadAllText(path), path: relative)).ToList();
        var compilation = CSharpCompilation.Create("Mdp.Search", files, [MetadataReference.CreateFromFile(typeof(object).Assembly.Location)]);
        var hidden = compilation.GetSymbolsWithName(_ => true, SymbolFilter.Type)
            .Where(type => type is { ContainingType: null, DeclaredAccessibility: Accessibility.Internal } && RoomOf(type) != Shared)
            .ToLookup(type => type.Name);

        // A name is bound only where it might be such a type, since binding them all takes long.
        var uses = from file in files
                   let model = compilation.GetSemanticModel(file)
                   from name in file.GetRoot().DescendantNodes().OfType<SimpleNameSyntax>()
                   from type in hidden[name.Identifier.Text]
                   where RoomOf(type) != RoomOf(file.FilePath)
                   where type.Equals(model.GetSymbolInfo(name).Symbol?.OriginalDefinition, SymbolEqualityComparer.Default)
                   select $"{file.FilePath} uses {type.Name}";
        Assert.That(hidden.SelectMany(types => types).Select(RoomOf).Distinct(), Is.EquivalentTo(["Trees", "Mends", "Proof"]));
        Assert.That(uses.Distinct(), Is.Empty);
    }

    private static string TopOf(string path) => path.Split(Path.DirectorySeparatorChar)[0];

    private static string RoomOf(ISymbol type) => RoomOf(type.Locations[0].SourceTree!.FilePath);

    private static string RoomOf(string path) => TopOf(path) switch
    {
        "Mends" or "Proof" => TopOf(path),
        "Certification" or "Reduction" or "Surrogates" or "TreeProblem.cs" or "CertifiedTree.cs" or "Work.cs" or "WorkMeter.cs" => Shared,
        _ => "Trees",
    };
}
