using Mdp.Core;

namespace Mdp.Formats;

/// <summary>The <c>.srew</c> and <c>.trew</c> of one reward structure.</summary>
internal sealed class RewardFiles(TransitionFile transitions)
{
    private readonly Matrix matrix = transitions.Matrix;

    public RewardTable Read(LineReader? onStates, LineReader? onBranches)
    {
        var first = (onStates ?? onBranches)!;
        var title = first.Comments.Find(comment => comment.StartsWith("# Reward structure", StringComparison.Ordinal));
        var name = title?.Split('"', '“', '”') is [_, var quoted, _] ? quoted : null;
        return new RewardTable(name, new SourcePlace((onBranches ?? first).Place.File))
        {
            OnStates = onStates is null ? null : ReadStates(onStates),
            OnBranches = onBranches is null ? null : ReadBranches(onBranches),
        };
    }

    private double[] ReadStates(LineReader reader)
    {
        var rewards = new double[matrix.StateCount];
        var isListed = new bool[matrix.StateCount];
        ReadRows(reader, countsChoices: false, state =>
        {
            rewards[state] = isListed[state] ? throw reader.Fault($"the state {state} is listed twice") : reader.Number("a reward");
            isListed[state] = true;
        });
        return rewards;
    }

    /// <summary>Where a choice has several branches to one state, the rows for that pair go to them in order.</summary>
    private double[] ReadBranches(LineReader reader)
    {
        var rewards = new double[matrix.Targets.Length];
        var isListed = new bool[matrix.Targets.Length];
        var repeated = new List<Pair>();
        ReadRows(reader, countsChoices: !transitions.IsChain, state =>
        {
            var pair = ReadPair(reader, state);
            var next = pair.Branches.FindIndex(branch => !isListed[branch]);
            if (next < 0)
            {
                throw reader.Fault(pair.Branches.Count == 0
                    ? $"there is no transition {pair}"
                    : $"there are more rewards {pair} than there are transitions");
            }

            if (next == 0 && pair.Branches.Count > 1)
            {
                repeated.Add(pair);
            }

            rewards[pair.Branches[next]] = reader.Number("a reward");
            isListed[pair.Branches[next]] = true;
        });
        foreach (var pair in repeated.Where(pair => !isListed[pair.Branches[^1]]))
        {
            // PRISM leaves out rewards of 0, so a short list for different actions does not say whose they are.
            if (isListed[pair.Branches[1]] || pair.Branches.DistinctBy(transitions.BranchLabels.ElementAtOrDefault).Count() > 1)
            {
                throw new UnsupportedInputException($"there are {pair.Branches.Count} transitions {pair} and fewer rewards, so the file cannot say "
                    + "which action earns what; read the model itself, or export it as .umb", pair.Place);
            }

            pair.Branches.ForEach(branch => rewards[branch] = rewards[pair.Branches[0]]);
        }

        return rewards;
    }

    /// <summary>Reads a row's choice and successor, and finds their branches.</summary>
    private Pair ReadPair(LineReader reader, int state)
    {
        var choices = matrix.ChoiceStarts[state + 1] - matrix.ChoiceStarts[state];
        var choice = matrix.ChoiceStarts[state] + (transitions.IsChain ? 0 : reader.Index("a choice", choices));
        var target = reader.Index("a successor", matrix.StateCount);
        return new Pair(state, target, choices == 0 ? [] : BranchesTo(choice, target), reader.Place);
    }

    private List<int> BranchesTo(int choice, int target)
    {
        var found = new List<int>(1);
        var end = matrix.BranchStarts[choice + 1];
        for (var at = matrix.BranchStarts[choice]; Array.IndexOf(matrix.Targets, target, at, end - at) is >= 0 and var branch; at = branch + 1)
        {
            found.Add(branch);
        }

        return found;
    }

    /// <summary>Reads the state of each row, and lets <paramref name="readRest"/> read on.</summary>
    private void ReadRows(LineReader reader, bool countsChoices, Action<int> readRest)
    {
        var header = reader.Place;
        var promised = ReadHeader(reader, countsChoices);
        var count = 0;
        for (; reader.NextLine(); count++)
        {
            readRest(reader.Index("a state", matrix.StateCount));
            reader.ExpectEnd();
        }

        if (promised is not null && count != promised)
        {
            throw new InputException($"the header promises {promised} rewards, but the file has {count}", header);
        }
    }

    /// <summary>The number of rows; null for Storm's files, which have no header.</summary>
    private int? ReadHeader(LineReader reader, bool countsChoices)
    {
        if (transitions.IsStorms)
        {
            reader.Rewind();
            return null;
        }

        var fits = reader.Index("the number of states", int.MaxValue) == matrix.StateCount
            && (!countsChoices || reader.Index("the number of choices", int.MaxValue) == matrix.ChoiceCount);
        return fits ? reader.Count("rewards") : throw reader.Fault(
            $"this file belongs to another model: the transitions have {matrix.StateCount} states and {matrix.ChoiceCount} choices");
    }

    /// <summary>The branches of one choice that lead to one state, and the row that names them.</summary>
    private sealed record Pair(int Source, int Target, List<int> Branches, SourcePlace Place)
    {
        public override string ToString() => $"from {Source} to {Target}";
    }
}
