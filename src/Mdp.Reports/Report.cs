using Mdp.Core;
using Mdp.Explain;

namespace Mdp.Reports;

/// <summary>The forms that an explanation takes as one text.</summary>
public enum ReportFormat
{
    /// <summary><c>.html</c>: an interactive report that needs no network.</summary>
    Html,

    /// <summary><c>.json</c>: the tree file.</summary>
    TreeFile,

    /// <summary><c>.txt</c>: the explanation as plain text.</summary>
    Text,

    /// <summary><c>.svg</c>: a picture of the tree.</summary>
    Svg,

    /// <summary><c>.dot</c>: the tree for Graphviz.</summary>
    Dot,

    /// <summary><c>.cs</c>: the tree as a C# function.</summary>
    CSharp,

    /// <summary><c>.c</c>: the tree as a C function.</summary>
    C,
}

/// <summary>Writes explanations.</summary>
public static class Report
{
    /// <summary>The explanation in one format.</summary>
    public static string Render(this Explanation explanation, ReportFormat format) => format switch
    {
        ReportFormat.Html => new HtmlReport(explanation).Render(),
        ReportFormat.TreeFile => explanation.Words.Wording.ToJson(explanation.Tree) + "\n",
        ReportFormat.Text => explanation + "\n",
        ReportFormat.Svg => SvgTree.Render(explanation),
        ReportFormat.Dot => DotTree.Render(explanation),
        ReportFormat.CSharp or ReportFormat.C => new TreeCode(explanation, isC: format == ReportFormat.C).Render(),
        _ => throw new ArgumentOutOfRangeException(nameof(format)),
    };

    /// <summary>
    /// Writes a file, whole or not at all, in the format that its extension picks. <c>.tra</c> writes the Markov chain that the tree induces,
    /// in PRISM's explicit format, with a <c>.sta</c>, a <c>.lab</c> and, for a reward, a <c>.srew</c> beside it.
    /// <c>.prism</c> writes the source of a PRISM model with the first mend made, and all else as it was typed.
    /// </summary>
    /// <exception cref="InputException">The path is refused, the file cannot be written, or there is no mended source to write.</exception>
    public static void Save(this Explanation explanation, string path)
    {
        CheckPath(path, explanation.Chain.Space.Model is IModelOrigin origin ? origin.FilesRead : []);
        if (IsChain(path))
        {
            SafeFiles.Write(new ChainFiles(explanation).Beside(path));
            return;
        }

        var text = FormatOf(path) is { } format ? explanation.Render(format) : MendedSource(explanation);
        SafeFiles.Write([(path, writer => writer.Write(text))]);
    }

    /// <summary>
    /// Refuses, before any long work, a path that <see cref="Save"/> could not write, or that would overwrite one of <paramref name="inputs"/>.
    /// </summary>
    /// <exception cref="InputException">The extension is unknown, or the folder is missing or cannot be written to.</exception>
    public static void CheckPath(string path, params IEnumerable<string> inputs)
    {
        var guard = new InputGuard(inputs);
        foreach (var file in FormatOf(path) is null && IsChain(path) ? ChainFiles.PathsBeside(path) : [path])
        {
            SafeFiles.Check(file);
            if (guard.Protects(file))
            {
                throw new InputException("writing this file would overwrite an input", new SourcePlace(file));
            }
        }
    }

    private static string MendedSource(Explanation explanation) => explanation.Mends switch
    {
        [var first, ..] => first.Source
            ?? throw new InputException("the mended model cannot be written, since the model is not in the PRISM language"),
        _ when explanation.Holds == false => throw new InputException("there is no mended model to write, since no mend was found"),
        _ => throw new InputException("there is no mended model to write, since no bound is broken"),
    };

    private static bool IsChain(string path) => Path.GetExtension(path).Equals(".tra", StringComparison.OrdinalIgnoreCase);

    /// <summary>Null for a chain and for a mended source, which not every explanation has as one text.</summary>
    private static ReportFormat? FormatOf(string path) => Path.GetExtension(path).ToUpperInvariant() switch
    {
        ".HTML" or ".HTM" => ReportFormat.Html,
        ".JSON" => ReportFormat.TreeFile,
        ".TXT" => ReportFormat.Text,
        ".SVG" => ReportFormat.Svg,
        ".DOT" or ".GV" => ReportFormat.Dot,
        ".CS" => ReportFormat.CSharp,
        ".C" => ReportFormat.C,
        ".TRA" or ".PRISM" or ".NM" or ".PM" => null,
        _ => throw new InputException(
            "the extension picks the format, and must be .html, .json, .txt, .svg, .dot, .cs, .c, .tra or .prism", new SourcePlace(path)),
    };
}
