using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;
using System.Runtime.CompilerServices;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Mdp.Explain.Tests;

public class ArchitectureTests
{
    private const string Logging = " Microsoft.Extensions.Logging.Abstractions";

    private static readonly string[] Shipped =
        ["Mdp.Core", "Mdp.Formats", "Mdp.Solvers", "Mdp.Importance", "Mdp.Learning", "Mdp.Search", "Mdp.Explain", "Mdp.Reports", "Mdp.Explain.Cli"];

    [Test]
    public void Only_the_core_shows_its_internals_to_other_shipped_assemblies() => Assert.That(
        Shipped.Where(name =>
            Assembly.Load(name).GetCustomAttributes<InternalsVisibleToAttribute>().Any(friend => Shipped.Contains(friend.AssemblyName))),
        Is.EqualTo(["Mdp.Core"]));

    [TestCase("Mdp.Core", "")]
    [TestCase("Mdp.Formats", "Mdp.Core SharpCompress")]
    [TestCase("Mdp.Solvers", "Mdp.Core MathNet.Numerics")]
    [TestCase("Mdp.Importance", "Mdp.Core MathNet.Numerics")]
    [TestCase("Mdp.Learning", "Mdp.Core MathNet.Numerics")]
    [TestCase("Mdp.Search", "Mdp.Core Mdp.Solvers Mdp.Importance Mdp.Learning MathNet.Numerics")]
    [TestCase("Mdp.Explain", "Mdp.Core Mdp.Formats Mdp.Solvers Mdp.Importance Mdp.Learning Mdp.Search")]
    [TestCase("Mdp.Reports", "Mdp.Core Mdp.Learning Mdp.Search Mdp.Explain")]
    public void A_library_uses_only_the_layers_below_it_and_has_no_console_or_static_state(string name, string allowed)
    {
        var assembly = Assembly.Load(name);
        var references = assembly.GetReferencedAssemblies().Select(reference => reference.Name!).ToList();
        var statics = assembly.GetTypes().Where(type => !type.FullName!.Contains('<', StringComparison.Ordinal))
            .SelectMany(type => type.GetFields(BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic))
            .Where(field => !field.IsLiteral && !(field.IsInitOnly && (field.FieldType.IsValueType || field.FieldType.IsSubclassOf(typeof(Delegate))))
                && !field.IsDefined(typeof(CompilerGeneratedAttribute)));
        using (Assert.EnterMultipleScope())
        {
            Assert.That(references.Where(reference => !reference.StartsWith("System", StringComparison.Ordinal)),
                Is.SubsetOf((allowed + Logging).Split(' ')));
            Assert.That(references, Does.Not.Contain("System.Console"));
            Assert.That(statics, Is.Empty);
        }
    }

    [Test]
    public void The_rest_of_the_core_does_not_name_the_front_end_for_models_in_CSharp()
    {
        // A type in the namespace Mdp.Core.Hosts cannot be named without the word Hosts. Choice is also the name of many a property.
        var forbidden = HostTypes().Select(type => type.Split('.')[2]).Where(name => name != nameof(Choice)).ToHashSet();
        var uses =
            from source in CoreSources(ofHosts: false)
            from token in source.GetRoot().DescendantTokens(descendIntoTrivia: true)
            where token.IsKind(SyntaxKind.IdentifierToken) && forbidden.Contains(token.Text)
            select $"{token.Text} in {source.FilePath}";
        Assert.That(forbidden, Is.SupersetOf(["Hosts", "HostModel", "IRecordModel"]));
        Assert.That(uses, Is.Empty);
    }

    [TestCase("Mdp.Formats")]
    [TestCase("Mdp.Solvers")]
    [TestCase("Mdp.Importance")]
    [TestCase("Mdp.Learning")]
    [TestCase("Mdp.Search")]
    public void A_stage_uses_no_type_of_the_front_end_for_models_in_CSharp(string name) => Assert.That(HostTypesUsedBy(name), Is.Empty);

    [Test]
    public void Exported_code_sees_no_term_and_no_shape() =>
        Assert.That(HostTypesUsedBy("Mdp.Reports"), Is.Not.Empty.And.None.Match("(Term|Shape|Condition)$"));

    private static IEnumerable<SyntaxTree> CoreSources(bool ofHosts)
    {
        var core = Path.Combine(Corpus.Repository, "src", "Mdp.Core");
        return
            from path in Directory.GetFiles(core, "*.cs", SearchOption.AllDirectories)
            let folder = Path.GetRelativePath(core, path).Split(Path.DirectorySeparatorChar)[0]
            where folder is not ("obj" or "bin") && (folder == "Hosts") == ofHosts
            select CSharpSyntaxTree.ParseText(File.ReadAllText(path), path: path);
    }

    /// <summary>The full names of the types that the folder Hosts declares.</summary>
    private static IEnumerable<string> HostTypes() =>
        from source in CoreSources(ofHosts: true)
        from space in source.GetRoot().ChildNodes().OfType<BaseNamespaceDeclarationSyntax>()
        from type in space.Members.OfType<BaseTypeDeclarationSyntax>()
        select $"{space.Name}.{type.Identifier}";

    private static List<string> HostTypesUsedBy(string assembly)
    {
        using var file = new PEReader(File.OpenRead(Assembly.Load(assembly).Location));
        var metadata = file.GetMetadataReader();
        var used = metadata.TypeReferences.Select(metadata.GetTypeReference)
            .Select(type => $"{metadata.GetString(type.Namespace)}.{metadata.GetString(type.Name).Split('`')[0]}");
        return [.. used.Intersect(HostTypes())];
    }
}
