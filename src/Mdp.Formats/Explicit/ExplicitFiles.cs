using Mdp.Core;

namespace Mdp.Formats;

/// <summary>
/// PRISM's explicit files: a <c>.tra</c>, and the <c>.sta</c>, <c>.lab</c>, <c>.srew</c> and <c>.trew</c> of the same name beside it.
/// Storm's older form of them, whose first line is the model's type, is read too.
/// </summary>
internal sealed class ExplicitFiles(string path, InputFiles files)
{
    private readonly string stem = Path.GetFileNameWithoutExtension(Packing.Bare(path));
    private readonly WrittenNumbers written = new();

    private string[] Siblings => field ??= Directory.GetFiles(Path.GetDirectoryName(path) is { Length: > 0 } folder ? folder : ".");

    public ExplicitContents Read()
    {
        var transitions = new TransitionFile(Open(path));
        var matrix = OpenBeside(".sta") is { } values ? StateFile.Read(values, transitions.Matrix) : transitions.Matrix;
        var labels = OpenBeside(".lab") is { } labelFile ? LabelFile.Read(labelFile, matrix.StateCount) : [];
        var isInitial = labels.Find(label => label.Name == "init")?.States ?? [.. Enumerable.Range(0, matrix.StateCount).Select(state => state == 0)];
        var contents = new ExplicitContents(matrix, transitions.IsChain, isInitial, written) { HasStormRows = transitions.IsStorms };
        contents.Labels.AddRange(labels);
        contents.Rewards.AddRange(ReadRewards(transitions));
        return contents;
    }

    /// <summary>With several reward structures PRISM numbers the files: model1.srew, model2.srew. If there is a model1.tra, they are its.</summary>
    private IEnumerable<RewardTable> ReadRewards(TransitionFile transitions)
    {
        var (onStates, onBranches) = transitions.IsStorms ? (".state.rew", ".trans.rew") : (".srew", ".trew");
        var numbered = Enumerable.Range(1, Siblings.Length)
            .Select(number => Numbers.Whole(number))
            .TakeWhile(suffix => HasRewards(suffix) && Find(suffix + ".tra") is null);
        return (HasRewards("") ? numbered.Prepend("") : numbered)
            .Select(suffix => new RewardFiles(transitions).Read(OpenBeside(suffix + onStates), OpenBeside(suffix + onBranches)));

        bool HasRewards(string suffix) => (Find(suffix + onStates) ?? Find(suffix + onBranches)) is not null;
    }

    /// <summary>The ending may be in either case. A plain file goes before a packed one.</summary>
    private string? Find(string ending) => Siblings
        .Where(file => Path.GetFileName(Packing.Bare(file)).Equals(stem + ending, StringComparison.OrdinalIgnoreCase)
            && Path.GetFileName(file).StartsWith(stem, StringComparison.Ordinal))
        .OrderBy(file => file.Length).ThenByDescending(file => file, StringComparer.Ordinal).FirstOrDefault();

    private LineReader? OpenBeside(string ending) => Find(ending) is { } file ? Open(file) : null;

    private LineReader Open(string file)
    {
        var reader = new LineReader(files.ReadText(file), file, written);
        return reader.NextLine() ? reader : throw new InputException("the file is empty", new SourcePlace(file));
    }
}
