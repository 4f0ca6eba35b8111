using System.Numerics;
using System.Runtime.CompilerServices;
using Mdp.Learning;

namespace Mdp.Search;

/// <summary>All the trees of one shape that have, at each inner node, a test from that node's set. Immutable.</summary>
internal sealed class TreeFamily
{
    private readonly TreeShape shape;
    private readonly TestSet[] sets;

    /// <summary>For each inner node, whether it has a <see cref="TreeShape.Twin"/>, which is then the next node.</summary>
    private readonly bool[] hasTwin;

    private TreeFamily(TreeShape shape, TestSet[] sets, bool[] hasTwin) => (this.shape, this.sets, this.hasTwin) = (shape, sets, hasTwin);

    public int Tests => sets.Length;

    /// <summary>About the number of trees.</summary>
    public double Weight => sets.Aggregate(1.0, (product, set) => product * set.Weight);

    /// <summary>Families that cover the play of every tree with this many tests, but for those that play like a smaller tree.</summary>
    public static IEnumerable<TreeFamily> AllOf(int tests, TestCatalogue catalogue) =>
        from shape in catalogue.IsController ? TreeShape.OfControllers(tests) : TreeShape.OfTrees(tests)
        let nodes = shape.InnerNodes().ToArray()
        let sets = Array.ConvertAll(nodes, node => node.Kind == NodeKind.StateTest ? catalogue.OfState : catalogue.OfChoice)
        select new TreeFamily(shape, sets, Array.ConvertAll(nodes, node => !catalogue.IsController && node.Twin is not null));

    /// <summary>The family of one member.</summary>
    public TreeFamily First() => new(shape, Array.ConvertAll(sets, set => set.First()), hasTwin);

    /// <summary>The family without the flags that those above them have answered already. A tree with one plays like a smaller tree.</summary>
    public TreeFamily WithoutIdleTests(TestCatalogue catalogue)
    {
        var narrowed = new TreeFamily(shape, [.. sets], hasTwin);
        Narrow(shape, 0, catalogue.DecidingKinds);
        return catalogue.IsController ? this : narrowed;

        void Narrow(TreeShape node, int number, ulong[] kinds)
        {
            if (node.IsLeaf)
            {
                return;
            }

            // Twins that keep one set are divided together, which halves their orders.
            var set = sets[number].Dividing(kinds);
            narrowed.sets[number] = set.Weight > 0 && set != sets[number] && TwinsWithSameSet(number).Count > 1 ? sets[number] : set;
            Narrow(node.Yes, number + 1, set.KindsWhere(holds: true, kinds));
            Narrow(node.No, number + 1 + node.Yes.Tests, set.KindsWhere(holds: false, kinds));
        }
    }

    /// <summary>The member that <see cref="First"/> gives.</summary>
    public DecisionTree ToTree(bool isController) => ToTree(shape, 0, isController);

    /// <summary>What the trees may play in a state of at most <see cref="PossiblePlay.MostChoices"/> choices.</summary>
    public PossiblePlay PlayIn<TDecision>(in TDecision decision)
        where TDecision : struct, IDecision => PlayIn(decision, shape, 0, PossiblePlay.All(decision.Choices));

    /// <summary>Whether a family of one tree calls a choice good.</summary>
    public bool IsGood<TDecision>(in TDecision decision, int choice)
        where TDecision : struct, IDecision => Descend(decision, choice).Node.Kind == NodeKind.Good;

    /// <summary>
    /// Divides the family by the first test on a choice's path that has both answers; null if there is none. Every member is in a part,
    /// or differs from a tree in one only by the order of twins.
    /// </summary>
    public TreeFamily[]? Divide<TDecision>(in TDecision decision, int choice)
        where TDecision : struct, IDecision
    {
        var (node, number) = Descend(decision, choice);
        if (node.IsLeaf)
        {
            return null;
        }

        var (set, asked, twins) = (sets[number], node.Kind == NodeKind.StateTest ? 0 : choice, TwinsWithSameSet(number));
        var (holding, failing) = (set.Where(decision, asked, holds: true), set.Where(decision, asked, holds: false));
        var parts = new TreeFamily[twins.Count + 1];
        for (var holders = 0; holders < parts.Length; holders++)
        {
            parts[holders] = new TreeFamily(shape, [.. sets], hasTwin);
            for (var i = 0; i < twins.Count; i++)
            {
                parts[holders].sets[twins[i]] = i < holders ? holding : failing;
            }
        }

        return parts;
    }

    /// <summary>Divides the family in two, by the first test on a choice's path that has both answers.</summary>
    public (TreeFamily WithMember, TreeFamily Other) Separate<TDecision>(TreeFamily member, in TDecision decision, int choice)
        where TDecision : struct, IDecision
    {
        var (node, number) = Descend(decision, choice);
        var (asked, holds) = (node.Kind == NodeKind.StateTest ? 0 : choice, member.Ask(decision, choice, node, number) == Answers.Yes);
        var (own, other) = (new TreeFamily(shape, [.. sets], hasTwin), new TreeFamily(shape, [.. sets], hasTwin));
        (own.sets[number], other.sets[number]) = (sets[number].Where(decision, asked, holds), sets[number].Where(decision, asked, !holds));
        return (own, other);
    }

    /// <summary>Whether one tree may call a choice good, and another may call it bad.</summary>
    public bool IsOpen<TDecision>(in TDecision decision, int choice)
        where TDecision : struct, IDecision => VerdictsOn(decision, choice, 1, shape, 0) is { MaybeGood: 1, MaybeBad: 1 };

    private List<int> TwinsWithSameSet(int number)
    {
        var (first, twins) = (number, new List<int>(2));
        while (first > 0 && hasTwin[first - 1])
        {
            first--;
        }

        for (var twin = first; twin == first || hasTwin[twin - 1]; twin++)
        {
            if (sets[twin] == sets[number])
            {
                twins.Add(twin);
            }
        }

        return twins;
    }

    /// <summary>Follows a choice down to a leaf, or to a test that has both answers.</summary>
    private (TreeShape Node, int Number) Descend<TDecision>(in TDecision decision, int choice)
        where TDecision : struct, IDecision
    {
        var (node, number) = (shape, 0);
        while (!node.IsLeaf && Ask(decision, choice, node, number) is not Answers.Both and var answer)
        {
            (node, number) = answer == Answers.Yes ? (node.Yes, number + 1) : (node.No, number + 1 + node.Yes.Tests);
        }

        return (node, number);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Answers Ask<TDecision>(in TDecision decision, int choice, TreeShape node, int number)
        where TDecision : struct, IDecision => sets[number].Ask(decision, node.Kind == NodeKind.StateTest ? 0 : choice);

    /// <summary>Above the first test of the choice, all of a state's choices go the same way.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private PossiblePlay PlayIn<TDecision>(in TDecision decision, TreeShape node, int number, ulong all)
        where TDecision : struct, IDecision
    {
        while (node.Kind == NodeKind.StateTest)
        {
            var answers = sets[number].Ask(decision, 0);
            if (answers == Answers.Both)
            {
                return PlayIn(decision, node.Yes, number + 1, all).Or(PlayIn(decision, node.No, number + 1 + node.Yes.Tests, all), all);
            }

            (node, number) = answers == Answers.Yes ? (node.Yes, number + 1) : (node.No, number + 1 + node.Yes.Tests);
        }

        var verdicts = VerdictsOn(decision, 0, all, node, number);
        return PossiblePlay.Of(all & ~verdicts.MaybeBad, verdicts.MaybeGood, all);
    }

    /// <summary>What a subtree may say of some choices. Bit 0 of each mask is the choice <paramref name="first"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Verdicts VerdictsOn<TDecision>(in TDecision decision, int first, ulong choices, TreeShape node, int number)
        where TDecision : struct, IDecision
    {
        var (good, bad) = (0UL, 0UL);
        while (!node.IsLeaf)
        {
            var (holding, failing) = (0UL, 0UL);
            if (node.Kind == NodeKind.StateTest)
            {
                var answers = (ulong)sets[number].Ask(decision, 0);
                (holding, failing) = (choices * (answers & 1), choices * (answers >> 1));
            }

            for (var left = node.Kind == NodeKind.ChoiceTest ? choices : 0; left != 0; left &= left - 1)
            {
                var bit = BitOperations.TrailingZeroCount(left);
                var answers = (ulong)sets[number].Ask(decision, first + bit);
                (holding, failing) = (holding | ((answers & 1) << bit), failing | ((answers >> 1) << bit));
            }

            if (holding != 0 && failing != 0)
            {
                var ofYes = node.Yes.IsLeaf ? Verdicts.Of(node.Yes, holding) : VerdictsOn(decision, first, holding, node.Yes, number + 1);
                (good, bad) = (good | ofYes.MaybeGood, bad | ofYes.MaybeBad);
            }

            (node, number, choices) = failing == 0 ? (node.Yes, number + 1, holding) : (node.No, number + 1 + node.Yes.Tests, failing);
        }

        var last = Verdicts.Of(node, choices);
        return new Verdicts(good | last.MaybeGood, bad | last.MaybeBad);
    }

    private DecisionTree ToTree(TreeShape node, int number, bool isController)
    {
        if (node.IsLeaf)
        {
            return DecisionTree.Leaf(node.Kind == NodeKind.Good);
        }

        if (isController && node.Kind == NodeKind.ChoiceTest)
        {
            return DecisionTree.Take(sets[number].FirstTest);
        }

        var (yes, no) = (ToTree(node.Yes, number + 1, isController), ToTree(node.No, number + 1 + node.Yes.Tests, isController));
        return DecisionTree.Split(sets[number].FirstTest!, yes, no);
    }

    private readonly record struct Verdicts(ulong MaybeGood, ulong MaybeBad)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Verdicts Of(TreeShape leaf, ulong choices) => leaf.Kind == NodeKind.Good ? new(choices, 0) : new(0, choices);
    }
}
