using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Search;

/// <summary>
/// Every test that a tree may use on a space: each threshold of each feature, and each kind test, which asks for a choice's label, module or
/// command. A test for a kind that the space has not met never holds there, so a tree with one plays like a smaller tree.
/// </summary>
internal sealed class TestCatalogue
{
    private readonly List<TreeTest?> kindTests = [];
    private readonly List<ulong[]> kindsOfTest = [];

    /// <param name="space">The states.</param>
    /// <param name="features">What a tree may compare with a threshold.</param>
    /// <param name="isController">Whether the choice is tested only by the leaves, which may also take any.</param>
    public TestCatalogue(StateSpace space, Feature[] features, bool isController)
    {
        Features = features;
        IsController = isController;
        KindWords = (space.Kinds.Count / 64) + 1;
        DecidingKinds = new ulong[KindWords];
        ListKindTests(space);
        OfState = new TestSet(this, RangesOf(readsChoice: false), []);
        OfChoice = new TestSet(this, isController ? [] : RangesOf(readsChoice: true), [.. Enumerable.Range(0, kindTests.Count)]);
    }

    public Feature[] Features { get; }

    public bool IsController { get; }

    /// <summary>The length of a bit set of kinds.</summary>
    public int KindWords { get; }

    /// <summary>The kinds that occur in a state with several choices, as a bit set.</summary>
    public ulong[] DecidingKinds { get; }

    /// <summary>The tests that look at the state alone.</summary>
    public TestSet OfState { get; }

    /// <summary>The tests that look at the choice.</summary>
    public TestSet OfChoice { get; }

    /// <summary>The features on offer in a space, with all rich tests if those are on, and whatever some known trees test.</summary>
    public static Feature[] FeaturesOf(StateSpace space, Func<int, bool> isRelevant, bool richTests, IEnumerable<DecisionTree> known)
    {
        var vocabulary = Vocabulary.Of(space);
        var deciding = Enumerable.Range(0, space.Graph.StateCount).Where(state => space.Graph.ChoicesOf(state) > 1);
        var tests = known.SelectMany(tree => tree.Preorder()).Select(node => node.Test).ToList();
        var conditions = tests.OfType<ExpressionTest>().Select(test => test.Expression)
            .Concat(richTests ? [.. vocabulary.Source?.Conditions() ?? [], .. vocabulary.Comparisons()] : []);
        IEnumerable<Feature> features =
        [
            .. Vocabulary.Offered(space, deciding.Where(isRelevant)),
            .. Vocabulary.Offered(space, deciding),
            .. tests.OfType<VariableTest>().Select(test => vocabulary.FindNumber(test.Variable)).OfType<Feature>(),
            .. conditions.Distinct().Select(vocabulary.Condition),
        ];
        return [.. features.DistinctBy(feature => (feature.Name, feature.IsCondition))];
    }

    /// <summary>The kinds that a kind test holds for, as a bit set.</summary>
    public ulong[] KindsOf(int kindTest) => kindsOfTest[kindTest];

    /// <summary>A kind test by its number; null for the one that takes any choice.</summary>
    public TreeTest? TestOf(int kindTest) => kindTests[kindTest];

    public TreeTest TestOf(int feature, int threshold) => Features[feature].ToTest<TreeTest>(threshold);

    private static ThresholdRange RangeOf(Feature feature, int number) => feature switch
    {
        { IsCondition: true } => new(number, 0, 0),
        { Index: not null, Column: var variable } => new(number, variable.Min, variable.Max - 1),
        _ => new(number, int.MinValue, int.MaxValue - 1),
    };

    private ThresholdRange[] RangesOf(bool readsChoice) =>
        [.. Features.Index().Where(own => own.Item.ReadsChoice == readsChoice)
            .Where(own => own.Item.Index is null || own.Item.Column.Min < own.Item.Column.Max)
            .Select(own => RangeOf(own.Item, own.Index))];

    /// <summary>Of the tests that hold for the same kinds in all decisions, the most readable stands for all.</summary>
    private void ListKindTests(StateSpace space)
    {
        var table = ChoiceTestTable.Of(space.Kinds);
        var deciding = OccursInDecision(space);
        var holding = table.Tests.Select(_ => new ulong[KindWords]).ToList();
        foreach (var kind in Enumerable.Range(0, deciding.Length).Where(kind => deciding[kind]))
        {
            DecidingKinds[kind >> 6] |= 1UL << kind;
            foreach (var test in table.HoldingFor(kind))
            {
                holding[test][kind >> 6] |= 1UL << kind;
            }
        }

        if (IsController)
        {
            kindTests.Add(null);
            kindsOfTest.Add(DecidingKinds);
        }

        // A test that holds for all kinds, or for none, tells nothing apart.
        HashSet<string> seen = [string.Join(',', DecidingKinds), string.Join(',', new ulong[KindWords])];
        foreach (var (test, kinds) in table.Tests.Zip(holding).Where(pair => seen.Add(string.Join(',', pair.Second))))
        {
            kindTests.Add(test);
            kindsOfTest.Add(kinds);
        }
    }

    private static bool[] OccursInDecision(StateSpace space)
    {
        var graph = space.Graph;
        var deciding = new bool[space.Kinds.Count];
        for (var state = 0; state < graph.StateCount; state++)
        {
            for (var choice = graph.First[state]; choice < graph.End[state] && graph.ChoicesOf(state) > 1; choice++)
            {
                deciding[space.KindOf(choice)] = true;
            }
        }

        return deciding;
    }
}
