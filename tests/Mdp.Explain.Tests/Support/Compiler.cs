using System.Reflection;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Mdp.Explain.Tests;

/// <summary>Compiles C# against the public API, with the implicit usings of a new project.</summary>
internal static class Compiler
{
    public static Assembly Compile(string code, bool seesTests = false)
    {
        const string Usings =
            "global using System; global using System.Collections.Generic; global using System.IO; global using System.Linq; "
                + "global using System.Threading; global using System.Threading.Tasks;";
        var tree = CSharpSyntaxTree.ParseText(code);
        var isProgram = tree.GetRoot().ChildNodes().Any(node => node.IsKind(SyntaxKind.GlobalStatement));
        var references = ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator)
            .Where(path => seesTests || !path.EndsWith("Mdp.Explain.Tests.dll", StringComparison.Ordinal))
            .Select(path => MetadataReference.CreateFromFile(path));
        var options = new CSharpCompilationOptions(
            isProgram ? OutputKind.ConsoleApplication : OutputKind.DynamicallyLinkedLibrary, nullableContextOptions: NullableContextOptions.Enable);
        using var image = new MemoryStream();
        var result = CSharpCompilation.Create($"Snippet{Guid.NewGuid():N}", [tree, CSharpSyntaxTree.ParseText(Usings)], references, options)
            .Emit(image);
        Assert.That(result.Diagnostics.Where(diagnostic => diagnostic.Severity >= DiagnosticSeverity.Warning && diagnostic.Id != "CS1701"), Is.Empty);
        return Assembly.Load(image.ToArray());
    }
}
