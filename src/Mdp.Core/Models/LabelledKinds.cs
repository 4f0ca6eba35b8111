using System.Collections.Concurrent;

namespace Mdp.Core;

/// <summary>
/// Numbers the choices of a model that has labels but no commands. The n-th choice with one label in a state
/// counts as command n of a module named after the label, so that a tree can tell any two choices apart.
/// </summary>
internal sealed class LabelledKinds
{
    private const string Unlabelled = "unlabelled";
    private readonly ConcurrentDictionary<(string Label, int Repeat), int> numbers = new();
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

    public int Count => numbers.Count;

    /// <summary>The number of the choice that has <paramref name="repeat"/> others with its label before it.</summary>
    public int NumberOf(string label, int repeat)
    {
        if (numbers.TryGetValue((label, repeat), out var number))
        {
            return number;
        }

        lock (kinds)
        {
            if (!numbers.TryGetValue((label, repeat), out number))
            {
                var module = label.Length == 0 ? Unlabelled : label;
                number = kinds.Count;
                kinds.Add(new ChoiceKind(label, new ModuleCommand(module, repeat + 1, $"{module} #{repeat + 1}") { Label = label }));
                numbers[(label, repeat)] = number;
            }

            return number;
        }
    }
}
