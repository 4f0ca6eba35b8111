using System.Globalization;
using System.Text.RegularExpressions;

namespace Mdp.Explain.Tests;

/// <summary>Plays by printed rules, as a reader would. It knows the text of the rules and the model, and nothing of the tree.</summary>
/// <param name="rules">The rules.</param>
/// <param name="holds">Whether one printed condition holds for a state and a choice.</param>
internal sealed class RulePlayer(IReadOnlyList<string> rules, Func<string, int[], ChoiceKind, bool> holds)
{
    private const string Name =
        @"a move of (?<module>\w+)|`(?<pseudo>\w+) #(?<number>\d+)`"
        + @"|(?:the command on |`(?<label>\w+)` \()line (?<line>\d+)(?: of (?<module>\w+)|(?:, | \()in \w+ or a copy)?\)?|`(?<label>\w+)`";

    private readonly List<Match> parsed = [.. rules.SkipLast(1).Select(rule =>
        Regex.Match(rule,
            "^(?<verb>Take|Put off) (?<subject>.*?) (?:whenever possible|for as long as anything else can happen|(?:when|while) (?<when>.*))\\.$"))];

    public List<int> Play(int[] state, ChoiceKind[] kinds)
    {
        Assert.That(parsed.TrueForAll(rule => rule.Success) && rules[^1].StartsWith("Pick ", StringComparison.Ordinal), string.Join('\n', rules));
        var all = Enumerable.Range(0, kinds.Length).ToList();
        var (taken, putOff) = (all.FindAll(index => Matches("Take", index)), all.FindAll(index => Matches("Put off", index)));
        return new[] { taken, [.. all.Except(putOff)], all }.FirstOrDefault(choices => choices.Count > 0) ?? [];

        bool Matches(string verb, int index) =>
            parsed.Exists(rule => rule.Groups["verb"].Value == verb && IsSubject(rule.Groups["subject"].Value, kinds[index])
            && (!rule.Groups["when"].Success || rule.Groups["when"].Value.Split(" and ").All(condition => holds(condition, state, kinds[index]))));
    }

    private static bool IsSubject(string subject, ChoiceKind kind)
    {
        var parts = Regex.Replace(subject, @"the commands on lines ([\d, ]+)", lines =>
            Regex.Replace(lines.Groups[1].Value, @"\d+", "the command on line $0"))
            .Split(" other than ");
        var (wanted, excluded) = (Names(parts[0]), parts.Length > 1 ? Names(parts[1]) : []);
        return (parts[0] == "any choice"
            || (parts[0].Contains(" together with ", StringComparison.Ordinal) ? !wanted.Contains(false) : wanted.Contains(true)))
            && !excluded.Contains(true);

        List<bool> Names(string text) => [.. Regex.Matches(text, Name).Select(name => Is(name, kind))];
    }

    private static bool Is(Match name, ChoiceKind kind)
    {
        var (module, line) = (name.Groups["module"].Value + name.Groups["pseudo"].Value, name.Groups["line"]);
        return module.Length == 0 && !line.Success
            ? kind.Label == name.Groups["label"].Value
            : kind.Commands.Any(command =>
                (module.Length == 0 || command.Module == module) && IsNumber(line, command.Line) && IsNumber(name.Groups["number"], command.Number));

        static bool IsNumber(Group given, int actual) => !given.Success || int.Parse(given.Value, CultureInfo.InvariantCulture) == actual;
    }
}
