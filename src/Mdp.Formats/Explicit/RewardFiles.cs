using Mdp.Core;

namespace Mdp.Formats;

/// <summary>The <c>.srew</c> and <c>.trew</c> of one reward structure.</summary>
/// <param name="matrix">The transitions.</param>
/// <param name="isChain">Whether rows leave out the choice.</param>
/// <param name="branchLabels">The action of each branch of a chain, or nothing if it has no actions.</param>
internal sealed class RewardFiles(Matrix matrix, bool isChain, IReadOnlyList<string?> branchLabels)
{
    private readonly int states = matrix.ChoiceStarts.Length - 1;

    public bool HasHeaders { get; init; }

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
        var (rewards, isListed) = (new double[states], new bool[states]);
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
        var (rewards, isListed) = (new double[matrix.Targets.Length], new bool[matrix.Targets.Length]);
        var repeated = new List<RepeatedPair>();
        ReadRows(reader, countsChoices: !isChain, state =>
        {
            var own = matrix.ChoiceStarts[state + 1] - matrix.ChoiceStarts[state];
            var (choice, target) = (matrix.ChoiceStarts[state] + (isChain ? 0 : reader.Index("a choice", own)), reader.Index("a successor", states));
            var branches = own == 0 ? [] : BranchesTo(choice, target);
            var next = branches.FindIndex(branch => !isListed[branch]);
            if (next < 0)
            {
                throw reader.Fault(branches.Count == 0
                    ? $"there is no transition from {state} to {target}"
                    : $"there are more rewards from {state} to {target} than there are transitions");
            }

            if (next == 0 && branches.Count > 1)
            {
                repeated.Add(new RepeatedPair(branches, $"from {state} to {target}", reader.Place));
            }

            (rewards[branches[next]], isListed[branches[next]]) = (reader.Number("a reward"), true);
        });
        foreach (var (branches, text, place) in repeated.Where(pair => !isListed[pair.Branches[^1]]))
        {
            // PRISM leaves out rewards of 0, so a short list for different actions does not say whose they are.
            var isOneForAll = !isListed[branches[1]] && branches.DistinctBy(branch => branchLabels.ElementAtOrDefault(branch)).Count() == 1;
            var shared = isOneForAll
                ? rewards[branches[0]]
                : throw new UnsupportedInputException(
                    $"there are {branches.Count} transitions {text} and fewer rewards, so the file cannot say which "
                    + "action earns what; read the model itself, or export it as .umb", place);
            branches.ForEach(branch => rewards[branch] = shared);
        }

        return rewards;
    }

    private List<int> BranchesTo(int choice, int target)
    {
        var (found, end) = (new List<int>(1), matrix.BranchStarts[choice + 1]);
        for (var at = matrix.BranchStarts[choice]; Array.IndexOf(matrix.Targets, target, at, end - at) is >= 0 and var branch; at = branch + 1)
        {
            found.Add(branch);
        }

        return found;
    }

    private void ReadRows(LineReader reader, bool countsChoices, Action<int> read)
    {
        var (header, choices, promised, count) = (reader.Place, matrix.ChoiceStarts[^1], 0, 0);
        if (!HasHeaders)
        {
            reader.Rewind();
        }
        else if (reader.Index("the number of states", int.MaxValue) == states
            && (!countsChoices || reader.Index("the number of choices", int.MaxValue) == choices))
        {
            promised = reader.Count("rewards");
        }
        else
        {
            throw reader.Fault($"this file belongs to another model: the transitions have {states} states and {choices} choices");
        }

        for (; reader.NextLine(); count++)
        {
            read(reader.Index("a state", states));
            reader.ExpectEnd();
        }

        if (HasHeaders && count != promised)
        {
            throw new InputException($"the header promises {promised} rewards, but the file has {count}", header);
        }
    }

    private sealed record RepeatedPair(List<int> Branches, string Text, SourcePlace Place);
}
