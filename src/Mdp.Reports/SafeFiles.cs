using Mdp.Core;

namespace Mdp.Reports;

/// <summary>Files are written under another name and then renamed, so that a failure leaves what was there before.</summary>
internal static class SafeFiles
{
    public static void Check(string path) => Guarded(path, () =>
    {
        if (Directory.Exists(path) || !Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))))
        {
            throw new InputException(Directory.Exists(path) ? "this is a folder, not a file" : "the folder does not exist", new SourcePlace(path));
        }

        File.Create(TemporaryFor(path), 1, FileOptions.DeleteOnClose).Dispose();
    });

    public static void Write(IReadOnlyList<(string Path, Action<TextWriter> Write)> files)
    {
        var staged = files.Select(file => (file.Path, file.Write, Temporary: TemporaryFor(file.Path))).ToList();
        try
        {
            staged.ForEach(file => Guarded(file.Path, () =>
            {
                using var stream = File.Create(file.Temporary);
                using var writer = new StreamWriter(stream) { NewLine = "\n" };
                file.Write(writer);
                writer.Flush();
                stream.Flush(flushToDisk: true);
            }));
            staged.ForEach(file => Guarded(file.Path, () => File.Move(file.Temporary, file.Path, overwrite: true)));
        }
        finally
        {
            staged.FindAll(file => File.Exists(file.Temporary)).ForEach(file => File.Delete(file.Temporary));
        }
    }

    private static string TemporaryFor(string path) =>
        Path.Combine(Path.GetDirectoryName(Path.GetFullPath(path))!, $".{Path.GetRandomFileName()}.tmp");

    private static void Guarded(string path, Action act)
    {
        try
        {
            act();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"the file cannot be written: {error.Message}", new SourcePlace(path));
        }
    }
}
