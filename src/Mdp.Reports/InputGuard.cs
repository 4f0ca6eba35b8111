using System.Text.RegularExpressions;

namespace Mdp.Reports;

/// <summary>
/// Knows the files that are read, however a path spells them: through links, or in the other letter case that Windows and macOS take.
/// </summary>
internal sealed partial class InputGuard(IEnumerable<string> inputs)
{
    /// <summary>Halved at each link, which ends a loop of links soon and leaves room for a chain of ten.</summary>
    private const int MostLinks = 512;

    private readonly HashSet<string> read = new(
        inputs.Where(input => input.Length > 0).SelectMany(FilesOf).Select(input => Resolve(input, MostLinks)), StringComparer.OrdinalIgnoreCase);

    public bool Protects(string path) => read.Contains(Resolve(path, MostLinks));

    /// <summary>A file of an explicit model: its name, a number if it is one of several rewards, and its kind.</summary>
    [GeneratedRegex(@"^(\.(tra|sta|lab)|(?<number>\d*)\.(srew|trew|state\.rew|trans\.rew))(\.gz|\.xz)?$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Ending();

    [GeneratedRegex(@"\.tra(\.gz|\.xz)?$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Transitions();

    private static IEnumerable<string> FilesOf(string input)
    {
        var stem = Transitions().Replace(Path.GetFullPath(input), "");
        if (!Transitions().IsMatch(input) || Path.GetDirectoryName(Path.GetFullPath(input)) is not { } folder || !Directory.Exists(folder))
        {
            return [input];
        }

        // A numbered reward file belongs to this model unless there are transitions of that number too.
        var beside = Directory.GetFiles(folder).Where(file => file.StartsWith(stem, StringComparison.OrdinalIgnoreCase)
            && Ending().Match(file[stem.Length..]) is { Success: true } match
            && (match.Groups["number"].Length == 0 || !File.Exists($"{stem}{match.Groups["number"]}.tra")));
        return [input, .. ChainFiles.PathsBeside(stem + ".tra"), .. beside];
    }

    private static string Resolve(string path, int linksLeft)
    {
        var full = Path.GetFullPath(path);
        if (Path.GetDirectoryName(full) is not { } folder)
        {
            return full;
        }

        var file = new FileInfo(Path.Combine(Resolve(folder, linksLeft), Path.GetFileName(full)));
        return linksLeft > 0 && file.LinkTarget is { } target ? Resolve(Path.Combine(file.DirectoryName!, target), linksLeft / 2) : file.FullName;
    }
}
