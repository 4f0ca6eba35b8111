using System.Reflection;
using System.Runtime.CompilerServices;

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
}
