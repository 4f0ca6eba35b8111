using System.Collections.Concurrent;

namespace Mdp.Core;

/// <summary>
/// Numbers the choices of a model that has labels or typed actions, but no commands. The n-th choice with one action in a state
/// counts as command n of a module named after the label, so that a tree can tell any two choices apart.
/// </summary>
internal sealed class LabelledKinds
{
    public const string Unlabelled = "unlabelled";
    private readonly ConcurrentDictionary<string, int> firsts = new();
    private readonly ConcurrentDictionary<(int First, int Repeat), int> repeats = new();
    private readonly List<ChoiceKind> kinds = [];

    public ChoiceKind this[int kind]
    {
        get
        {
            lock (kinds)
            {
                return kinds[kind];
            }
        }
    }

    public int Count => kinds.Count;

    /// <summary>The number of the choice that has <paramref name="repeat"/> others with its label before it.</summary>
    public int NumberOf(string label, int repeat)
    {
        var first = firsts.TryGetValue(label, out var known) ? known : firsts.GetOrAdd(label, Add(label, null, null));
        return repeat == 0 ? first : RepeatOf(first, repeat);
    }

    /// <summary>The number of the choice that has <paramref name="repeat"/> others with the action of <paramref name="first"/> before it.</summary>
    public int RepeatOf(int first, int repeat)
    {
        if (repeats.TryGetValue((first, repeat), out var known))
        {
            return known;
        }

        var original = this[first];
        return repeats.GetOrAdd((first, repeat), Add(original.Label ?? "", original.Action, original.ActionText, repeat + 1));
    }

    public int Add(string label, int[]? action, string? actionText, int occurrence = 1)
    {
        var module = label.Length == 0 ? Unlabelled : label;
        var command = new ModuleCommand(module, occurrence, $"{module} #{occurrence}") { Label = label };
        lock (kinds)
        {
            kinds.Add(new ChoiceKind(label, command) { Action = action, ActionText = actionText });
            return kinds.Count - 1;
        }
    }
}
