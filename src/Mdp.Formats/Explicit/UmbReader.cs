using System.Text.Json;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>The unified Markov binary format, version 1, for MDPs and Markov chains.</summary>
internal static class UmbReader
{
    public static ExplicitContents Read(string path, InputFiles files)
    {
        var archive = new UmbArchive(files.ReadArchive(path), new SourcePlace(path));
        var index = archive.Index();
        var system = index["format-version"].Integer <= 1
            ? index["transition-system"]
            : throw index["format-version"].Refuse($"UMB version {index["format-version"].RawText}");
        var refused = system["time"].Text != "discrete" ? $"a model in {system["time"].Text} time"
            : system["#players"].Integer > 1 ? "a game of several players"
            : system.Find("#observations")?.Integer > 0 ? "a partially observable model"
            : system.Find("branch-probability-type") is null ? "a model without probabilities" : null;
        var (states, choices, branches) = refused is null
            ? (Count(system, "#states"), Count(system, "#choices"), Count(system, "#branches"))
            : throw system.Refuse(refused);

        // In this order, each count is vouched for by a file's size before anything of that size is made.
        var targets = archive.Integers("branch-to-target.bin", branches, 8);
        var branchStarts = archive.Ranges("choice-to-branches.bin", choices, branches);
        var choiceStarts = archive.Ranges("state-to-choices.bin", states, choices);
        var matrix = new Matrix(choiceStarts, branchStarts, targets,
            archive.Reals("branch-to-probability.bin", branches, system["branch-probability-type"]))
        {
            Labels = ReadActions(archive, Count(system, "#choice-actions"), choices),
            Place = archive.Place,
        };
        matrix = index.Find("valuations")?.Find("states") is { } valuations ? ReadValues(archive, valuations, matrix) : matrix;
        var contents = new ExplicitContents(matrix, IsChain: system["#players"].Integer == 0, archive.Bits("state-is-initial.bin", states));
        foreach (var (id, label) in index.Find("annotations")?.Find("aps")?.Members ?? [])
        {
            contents.Labels.Add((label.Find("alias")?.Text ?? id, archive.Bits($"annotations/aps/{id}/states/values.bin", states)));
        }

        foreach (var (id, reward) in index.Find("annotations")?.Find("rewards")?.Members ?? [])
        {
            contents.Rewards.Add(ReadReward(archive, id, reward, matrix));
        }

        return contents;
    }

    private static int Count(JsonValue system, string key) =>
        system[key].Integer is >= 0 and < int.MaxValue and var count ? count : throw system[key].Fault("this count is out of range");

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
        return reward.Find("probability-type") is { } random
            ? throw random.Refuse("a reward that is a distribution")
            : new RewardTable(reward.Find("alias")?.Text ?? id, archive.Place)
            {
                OnStates = Values("states", matrix.ChoiceStarts.Length - 1),
                OnChoices = Values("choices", matrix.BranchStarts.Length - 1),
                OnBranches = Values("branches", matrix.Targets.Length),
            };

        double[]? Values(string entity, int count) => reward["applies-to"].Items.Any(item => item.Text == entity)
            && $"annotations/rewards/{id}/{entity}/values.bin" is var name && archive.Has(name)
            ? archive.Reals(name, count, reward["type"])
            : null;
    }

    /// <summary>Reads the Boolean and integer variables. No tree could test the others, so they are passed over.</summary>
    private static Matrix ReadValues(UmbArchive archive, JsonValue valuations, Matrix matrix)
    {
        var (fields, bits) = (new List<(string Name, string Kind, long Start, int Size, long Offset)>(), 0L);
        if (valuations["classes"].Items.ToList() is not [var only])
        {
            return matrix;
        }

        foreach (var item in only["variables"].Items)
        {
            if (item.Find("padding") is not null)
            {
                bits += Count(item, "padding");
                continue;
            }

            var (type, optional) = (item["type"].Kind == JsonValueKind.Object ? item["type"] : item, item.Find("is-optional")?.Boolean == true);
            var size = UmbArchive.SizeOf(type);
            if (!optional && size <= 64 && type["type"].Text is "bool" or "int" or "uint")
            {
                fields.Add((item["name"].Text.Length > 0 ? item["name"].Text : throw item.Fault("a variable needs a name"),
                    type["type"].Text, bits, size, (long)(item.Find("offset")?.Number ?? 0)));
            }

            bits += size + (optional ? 1L : 0);
        }

        var states = matrix.ChoiceStarts.Length - 1;
        var bytes = archive.Bytes("valuations/states/valuations.bin",
            bits % 8 == 0 && bits < int.MaxValue ? bits / 8 * states : throw only.Fault("a valuation must fill whole bytes"));
        var values = new int[(long)states * fields.Count < TextFile.MostBytes
            ? states * fields.Count
            : throw only.Refuse("a table of more than a billion values")];
        for (var at = 0; at < values.Length; at++)
        {
            var (field, raw) = (fields[at % fields.Count], Int128.Zero);
            for (var bit = 0; bit < field.Size; bit++)
            {
                var position = (at / fields.Count * bits) + field.Start + bit;
                raw |= (Int128)(bytes[position / 8] >> (int)(position % 8) & 1) << bit;
            }

            raw = field.Kind == "bool" ? Int128.Sign(raw)
                : field.Offset + (field.Kind == "int" ? raw << (128 - field.Size) >> (128 - field.Size) : raw);
            values[at] = raw >= int.MinValue && raw <= int.MaxValue
                ? (int)raw
                : throw only.Refuse($"a value of '{field.Name}' that does not fit in 32 bits");
        }

        var variables = fields.Select((field, i) => ExplicitContents.VariableOf(field.Name, field.Kind == "bool", values, i, fields.Count));
        return matrix with { Values = values, Variables = [.. variables] };
    }
}
