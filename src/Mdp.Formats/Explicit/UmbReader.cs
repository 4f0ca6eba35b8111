using Mdp.Core;

namespace Mdp.Formats;

/// <summary>The unified Markov binary format, version 1, for MDPs and Markov chains.</summary>
internal static class UmbReader
{
    public static ExplicitContents Read(string path, InputFiles files)
    {
        var archive = new UmbArchive(files.ReadArchive(path), new SourcePlace(path));
        var index = archive.Index();
        var system = SupportedSystemOf(index);
        var matrix = ReadMatrix(archive, system);
        if (index.Find("valuations")?.Find("states") is { } valuations)
        {
            matrix = UmbValuations.Read(archive, valuations, matrix);
        }

        var isInitial = archive.Bits("state-is-initial.bin", matrix.StateCount);
        var contents = new ExplicitContents(matrix, IsChain: system["#players"].Integer == 0, isInitial, archive.Written);
        foreach (var (id, label) in index.Find("annotations")?.Find("aps")?.Members ?? [])
        {
            var states = archive.Bits($"annotations/aps/{id}/states/values.bin", matrix.StateCount);
            contents.Labels.Add(new StateLabel(label.Find("alias")?.Text ?? id, states));
        }

        foreach (var (id, reward) in index.Find("annotations")?.Find("rewards")?.Members ?? [])
        {
            contents.Rewards.Add(ReadReward(archive, id, reward, matrix));
        }

        return contents;
    }

    private static JsonValue SupportedSystemOf(JsonValue index)
    {
        var version = index["format-version"];
        var system = version.Integer <= 1 ? index["transition-system"] : throw version.Refuse($"UMB version {version.RawText}");
        return system["time"].Text switch
        {
            not "discrete" and var time => throw system.Refuse($"a model in {time} time"),
            _ when system["#players"].Integer > 1 => throw system.Refuse("a game of several players"),
            _ when system.Find("#observations")?.Integer > 0 => throw system.Refuse("a partially observable model"),
            _ when system.Find("branch-probability-type") is null => throw system.Refuse("a model without probabilities"),
            _ => system,
        };
    }

    private static Matrix ReadMatrix(UmbArchive archive, JsonValue system)
    {
        var states = UmbArchive.CountOf(system["#states"]);
        var choices = UmbArchive.CountOf(system["#choices"]);
        var branches = UmbArchive.CountOf(system["#branches"]);

        // In this order, each count is checked against a file's size before anything of that size is made.
        var targets = archive.Integers("branch-to-target.bin", branches, sizeof(long));
        var branchStarts = archive.Ranges("choice-to-branches.bin", choices, branches);
        var choiceStarts = archive.Ranges("state-to-choices.bin", states, choices);
        var probabilities = archive.Reals("branch-to-probability.bin", branches, system["branch-probability-type"]);
        return new Matrix(choiceStarts, branchStarts, targets, probabilities)
        {
            Labels = ReadActions(archive, UmbArchive.CountOf(system["#choice-actions"]), choices),
            Place = archive.Place,
        };
    }

    private static string?[]? ReadActions(UmbArchive archive, int actions, int choices)
    {
        if (actions == 0)
        {
            return null;
        }

        var names = archive.Has("actions/choices/string-mapping.bin") ? archive.Strings("actions/choices", actions) : null;
        var numbers = archive.Has("actions/choices/values.bin") ? archive.Integers("actions/choices/values.bin", choices, 4) : new int[choices];
        return [.. numbers.Select(number => number >= actions
            ? throw archive.Fault($"a choice has the action {number}, but there are only {actions}")
            : names?[number] ?? $"action{number}")];
    }

    private static RewardTable ReadReward(UmbArchive archive, string id, JsonValue reward, Matrix matrix)
    {
        if (reward.Find("probability-type") is { } distribution)
        {
            throw distribution.Refuse("a reward that is a distribution");
        }

        return new RewardTable(reward.Find("alias")?.Text ?? id, archive.Place)
        {
            OnStates = Values("states", matrix.StateCount),
            OnChoices = Values("choices", matrix.ChoiceCount),
            OnBranches = Values("branches", matrix.Targets.Length),
        };

        double[]? Values(string entity, int count)
        {
            var file = $"annotations/rewards/{id}/{entity}/values.bin";
            var isGiven = reward["applies-to"].Items.Any(item => item.Text == entity) && archive.Has(file);
            return isGiven ? archive.Reals(file, count, reward["type"]) : null;
        }
    }
}
