using Mdp.Core;

namespace Mdp.Explain;

/// <summary>What the fault needs, in words. Where it needs the environment, the system's own steps go unsaid: the run shows them.</summary>
internal static class NeedsText
{
    public static string? Of(Diagnosis diagnosis, bool isBroken)
    {
        var ofEnvironment = diagnosis.EnvironmentKinds.Select(ChoiceName.Of).OfType<ChoiceName>().ToHashSet();
        var needed = diagnosis.Needs?.Needed.ToLookup(ofEnvironment.Contains);
        var outside = needed?[true].ToList() ?? [];
        var inside = needed?[false].ToList() ?? [];
        var unneeded = diagnosis.Needs?.Unneeded.Where(ofEnvironment.Contains).ToList() ?? [];
        string?[] sentences =
        [
            Needed(outside),
            isBroken ? EnvironmentSteps(diagnosis) : null,
            Unneeded(unneeded),
            outside.Count == 0 ? Needed(inside) : null,
        ];
        return sentences.Any(sentence => sentence is not null) ? string.Join(' ', sentences.OfType<string>()) : null;
    }

    public static string Listed(IEnumerable<ChoiceName> names, string word) =>
        Sentences.Listed([.. names.Select(name => name.Label is { } label ? $"`{PlainText.Of(label)}`" : $"the command on {name}")], word);

    private static string? Needed(List<ChoiceName> names) => names.Count switch
    {
        0 => null,
        1 => $"It needs {Listed(names, "and")}; without it the bound holds.",
        _ => $"It needs {Listed(names, "and")}; without any one of them the bound holds.",
    };

    /// <summary>Each was left out alone, so the fault may well need one or the other.</summary>
    private static string? Unneeded(List<ChoiceName> names) => names.Count switch
    {
        0 => null,
        1 => $"It does not need {Listed(names, "or")}.",
        _ => $"It does not need {Listed(names, "or")}, each left out alone.",
    };

    private static string? EnvironmentSteps(Diagnosis diagnosis)
    {
        if (diagnosis is not { Shortest.EnvironmentSteps: var steps, EnvironmentKinds.Count: > 0 })
        {
            return null;
        }

        var fewest = steps > 1 && !diagnosis.IsRunCutShort ? ", and fewer are not" : "";
        return steps switch
        {
            0 => "A run gets there with no step of the environment.",
            1 => "One step of the environment is enough for a run to get there.",
            _ => $"{Numbers.Count(steps)} steps of the environment are enough for a run to get there{fewest}.",
        };
    }
}
