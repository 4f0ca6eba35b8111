using Mdp.Core;
using Mdp.Core.Hosts;
using Mdp.Explain;

namespace Mdp.Reports;

/// <summary>Writes a tree as C# that is meant to be read and checked in.</summary>
public static class CSharpExport
{
    /// <summary>
    /// The tree as a static class with one method: <c>IsGood</c>, or for a controller <c>Choose</c>. For a model in C# it takes the state and the
    /// action in their own types; for any other, a named parameter for each thing that the tree tests.
    /// </summary>
    /// <param name="explanation">The explanation.</param>
    /// <param name="className">The class's name, with its namespace if it is to have one: <c>Shop.Scheduling.RetryTree</c>.</param>
    /// <exception cref="ArgumentException">The name is not one that C# allows.</exception>
    /// <exception cref="InputException">The tree tests a private member.</exception>
    public static string ToCSharp(this Explanation explanation, string className)
    {
        ArgumentNullException.ThrowIfNull(explanation);
        CheckClassName(className);
        var dot = className.LastIndexOf('.');
        return new CSharpClass(explanation, className[..Math.Max(dot, 0)], className[(dot + 1)..]).Render();
    }

    /// <summary>Writes <see cref="ToCSharp"/> to a <c>.cs</c> file, whole or not at all.</summary>
    /// <exception cref="ArgumentException">The name is not one that C# allows.</exception>
    /// <exception cref="InputException">The path is refused, or the file cannot be written.</exception>
    public static void SaveCSharp(this Explanation explanation, string path, string className)
    {
        var code = explanation.ToCSharp(className);
        Report.CheckPath(path, (explanation.Chain.Space.Model as IModelOrigin)?.FilesRead ?? []);
        SafeFiles.Write([(path, writer => writer.Write(code))]);
    }

    /// <summary>Refuses, before any long work, a name that <see cref="ToCSharp"/> would refuse.</summary>
    /// <exception cref="ArgumentException">The name is not one that C# allows.</exception>
    public static void CheckClassName(string className)
    {
        ArgumentNullException.ThrowIfNull(className);
        if (className.Split('.') is var parts
            && (parts[^1] is "IsGood" or "Choose" or "Holds" || !parts.All(part => CSharpText.IsName(part) && CSharpText.Escape(part) == part)))
        {
            throw new ArgumentException($"'{className}' is not a name for a class, such as Shop.RetryTree.", nameof(className));
        }
    }
}
