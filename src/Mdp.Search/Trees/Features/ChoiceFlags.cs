using System.Runtime.CompilerServices;
using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Search;

/// <summary>
/// The tests that look at the choice. Choices that no test tells apart form a class: those of one kind, with the same levels of the features that
/// read the choice. Of the tests that hold for the same classes, only the most readable is kept, as a flag.
/// </summary>
internal sealed class ChoiceFlags
{
    private readonly List<TreeTest> flags = [];
    private readonly Dictionary<TreeTest, Answer> answers = [];
    private readonly List<ChoiceClass> classes = [];
    private readonly ulong[] bits;
    private readonly int words;

    public ChoiceFlags(RegretMdp mdp, StateSpace space, int[] deciding, Feature[] features)
    {
        Features = features;
        ClassOf = new int[mdp.Graph.ChoiceCount];
        Classify(mdp, space, deciding);
        var byClasses = new Dictionary<string, int>();
        var own = classes.ConvertAll(_ => new List<int>());
        foreach (var (test, holding) in KindTests(space.Kinds).Concat(FeatureTests()).Where(test => test.Value.Count > 0))
        {
            var key = string.Join(',', holding);
            var isConstant = holding.Count == classes.Count;
            if (!isConstant && byClasses.TryAdd(key, flags.Count))
            {
                holding.ForEach(choiceClass => own[choiceClass].Add(flags.Count));
                flags.Add(Readable(test));
            }

            answers[test] = isConstant ? new Answer(null, Always: true) : new Answer(byClasses[key], Always: false);
        }

        OfClass = [.. own.Select(list => list.ToArray())];
        words = (flags.Count / 64) + 1;
        bits = new ulong[classes.Count * words];
        foreach (var (choiceClass, holding) in OfClass.Index())
        {
            Array.ForEach(holding, flag => bits[(choiceClass * words) + (flag / 64)] |= 1UL << flag);
        }
    }

    /// <summary>The features that read the choice.</summary>
    public Feature[] Features { get; }

    /// <summary>The class of each choice of a deciding node.</summary>
    public int[] ClassOf { get; }

    /// <summary>For each class, the flags that hold for it, rising.</summary>
    public int[][] OfClass { get; }

    public int Count => flags.Count;

    public TreeTest this[int flag] => flags[flag];

    /// <summary>A class's level of each of <see cref="Features"/>.</summary>
    public int[] LevelsOf(int choiceClass) => classes[choiceClass].Levels;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Holds(int flag, int choiceClass) => (bits[(choiceClass * words) + (flag >> 6)] & (1UL << flag)) != 0;

    /// <summary>The answer to one flag that follows from the answer to another, if any does.</summary>
    public bool? Implied(int asked, int known, bool holds) =>
        Enumerable.Range(0, classes.Count).Where(own => Holds(known, own) == holds).Select(own => Holds(asked, own)).Distinct().ToList() is [var only]
            ? only
            : null;

    /// <summary>What a test comes to. A condition is looked up as a variable of its name.</summary>
    public Answer Find(TreeTest test) => test is VariableTest threshold
        ? answers.Where(known => known.Key is VariableTest other && other.Variable == threshold.Variable && other.AtMost <= threshold.AtMost)
            .Select(known => known.Value).LastOrDefault()
        : answers.GetValueOrDefault(test);

    private void Classify(RegretMdp mdp, StateSpace space, int[] deciding)
    {
        var byKind = new int?[space.Kinds.Count];
        var byLevels = new Dictionary<string, int>();
        foreach (var node in deciding)
        {
            var state = Features.Length > 0 ? space.ValuesOf(mdp.StateOf[node]) : null;
            for (var choice = mdp.Graph.First[node]; choice < mdp.Graph.End[node]; choice++)
            {
                var kind = mdp.KindOf[choice];
                ClassOf[choice] = state is null ? byKind[kind] ??= NumberOf(kind, []) : NumberOf(kind, LevelsIn(state, space.Kinds[kind]));
            }
        }

        int[] LevelsIn(int[] state, ChoiceKind kind) => Array.ConvertAll(Features, feature => feature.Level(state, kind));

        int NumberOf(int kind, int[] levels)
        {
            var key = $"{kind}:{string.Join(',', levels)}";
            if (byLevels.TryAdd(key, classes.Count))
            {
                classes.Add(new ChoiceClass(kind, levels));
            }

            return byLevels[key];
        }
    }

    /// <summary>Each test on a kind, with the classes that it holds for.</summary>
    private IEnumerable<KeyValuePair<TreeTest, List<int>>> KindTests(IReadOnlyList<ChoiceKind> kinds)
    {
        var table = ChoiceTestTable.Of(kinds);
        var holding = table.Tests.Select(_ => new List<int>()).ToList();
        foreach (var (number, choiceClass) in classes.Index())
        {
            foreach (var test in table.HoldingFor(choiceClass.Kind))
            {
                holding[test].Add(number);
            }
        }

        return table.Tests.Zip(holding, KeyValuePair.Create);
    }

    /// <summary>Each threshold on each feature, rising, with the classes that it holds for.</summary>
    private IEnumerable<KeyValuePair<TreeTest, List<int>>> FeatureTests() =>
        from feature in Enumerable.Range(0, Features.Length)
        from level in classes.Select(own => own.Levels[feature]).Distinct().Order()
        select KeyValuePair.Create<TreeTest, List<int>>(
            new VariableTest(Features[feature].Name, level),
            [.. Enumerable.Range(0, classes.Count).Where(own => classes[own].Levels[feature] <= level)]);

    private TreeTest Readable(TreeTest test) =>
        test is VariableTest threshold && Array.Find(Features, feature => feature.IsCondition && feature.Name == threshold.Variable) is { } condition
            ? condition.ToTest<TreeTest>(threshold.AtMost)
            : test;

    /// <summary>A test is a flag, or always holds, or, as the default value says, never holds.</summary>
    public readonly record struct Answer(int? Flag, bool Always);

    private sealed record ChoiceClass(int Kind, int[] Levels);
}
