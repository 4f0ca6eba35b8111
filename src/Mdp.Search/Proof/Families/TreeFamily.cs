using System.Numerics;
using System.Runtime.CompilerServices;
using Mdp.Learning;

namespace Mdp.Search;

/// <summary>All the trees of one shape that have, in each hole, one of that hole's tests. Such a tree is a member. Immutable.</summary>
internal sealed class TreeFamily
{
    private readonly TreeShape shape;

    /// <summary>For each hole, its tests.</summary>
    private readonly TestSet[] options;

    /// <summary>For each hole, whether it <see cref="TreeShape.CommutesWithChild"/>, which is then the next hole.</summary>
    private readonly bool[] commutesWithNext;

    private TreeFamily(TreeShape shape, TestSet[] options, bool[] commutesWithNext)
    {
        this.shape = shape;
        this.options = options;
        this.commutesWithNext = commutesWithNext;
    }

    public int Tests => options.Length;

    /// <summary>About the number of members.</summary>
    public double Size => options.Aggregate(1.0, (product, tests) => product * tests.Size);

    public bool IsEmpty => Array.Exists(options, tests => tests.Size == 0);

    private Position Root => new(shape, 0);

    /// <summary>Families that cover the play of every tree with this many tests, but for those that play like a smaller tree.</summary>
    public static IEnumerable<TreeFamily> AllOf(int tests, TestCatalogue catalogue) =>
        from shape in catalogue.IsController ? TreeShape.OfControllers(tests) : TreeShape.OfTrees(tests)
        let holes = shape.InnerNodes().ToArray()
        let options = Array.ConvertAll(holes, hole => hole.Kind == NodeKind.StateTest ? catalogue.OfState : catalogue.OfChoice)
        select new TreeFamily(shape, options, Array.ConvertAll(holes, hole => !catalogue.IsController && hole.CommutesWithChild));

    /// <summary>The family of one member.</summary>
    public TreeFamily First() => new(shape, Array.ConvertAll(options, tests => tests.First()), commutesWithNext);

    /// <summary>The member that <see cref="First"/> gives.</summary>
    public DecisionTree ToTree(bool isController) => ToTree(Root, isController);

    /// <summary>The family without the kind tests that those above them have answered already. A tree with one plays like a smaller tree.</summary>
    public TreeFamily WithoutRedundantTests(TestCatalogue catalogue)
    {
        if (catalogue.IsController)
        {
            return this;
        }

        var narrowed = Copy();
        Narrow(Root, catalogue.DecidingKinds);
        return narrowed;

        void Narrow(Position at, ulong[] kinds)
        {
            if (at.Node.IsLeaf)
            {
                return;
            }

            // Holes that commute are split together only while they share one set, which saves more than narrowing one of them would.
            var useful = options[at.Hole].TellingApart(kinds);
            if (useful != options[at.Hole] && (useful.Size == 0 || InterchangeableWith(at.Hole).Count == 1))
            {
                narrowed.options[at.Hole] = useful;
            }

            Narrow(at.Yes, useful.KindsWhere(holds: true, kinds));
            Narrow(at.No, useful.KindsWhere(holds: false, kinds));
        }
    }

    /// <summary>What the members may play in a state of at most <see cref="PossiblePlay.MostChoices"/> choices.</summary>
    public PossiblePlay PlayIn<TDecision>(in TDecision decision)
        where TDecision : struct, IDecision => PlayIn(decision, Root, PossiblePlay.All(decision.Choices));

    /// <summary>Whether a family of one member calls a choice good.</summary>
    public bool IsGood<TDecision>(in TDecision decision, int choice)
        where TDecision : struct, IDecision => Descend(decision, choice).Node.Kind == NodeKind.Good;

    /// <summary>Whether one member may call a choice good, and another may call it bad.</summary>
    public bool IsOpen<TDecision>(in TDecision decision, int choice)
        where TDecision : struct, IDecision => VerdictsOn(decision, first: choice, choices: 1, Root) is { MaybeGood: 1, MaybeBad: 1 };

    /// <summary>
    /// Splits the family at the first hole on a choice's path whose tests give both answers; null if there is none. Every member is in a subfamily,
    /// or differs from a member of one only by the order of tests that commute.
    /// </summary>
    public TreeFamily[]? Split<TDecision>(in TDecision decision, int choice)
        where TDecision : struct, IDecision
    {
        var at = Descend(decision, choice);
        if (at.Node.IsLeaf)
        {
            return null;
        }

        var holding = options[at.Hole].Where(decision, at.Reads(choice), holds: true);
        var failing = options[at.Hole].Where(decision, at.Reads(choice), holds: false);

        // Among interchangeable holes it matters only how many hold, and not which.
        var holes = InterchangeableWith(at.Hole);
        var subfamilies = new TreeFamily[holes.Count + 1];
        for (var holders = 0; holders < subfamilies.Length; holders++)
        {
            subfamilies[holders] = Copy();
            for (var i = 0; i < holes.Count; i++)
            {
                subfamilies[holders].options[holes[i]] = i < holders ? holding : failing;
            }
        }

        return subfamilies;
    }

    /// <summary>The members that answer as one member does, at the first hole on an open choice's path whose tests give both answers.</summary>
    public TreeFamily NarrowTo<TDecision>(TreeFamily member, in TDecision decision, int choice, out TreeFamily others)
        where TDecision : struct, IDecision
    {
        var at = Descend(decision, choice);
        var holds = member.options[at.Hole].Ask(decision, at.Reads(choice)) == Answers.Yes;
        var alike = Copy();
        alike.options[at.Hole] = options[at.Hole].Where(decision, at.Reads(choice), holds);
        others = Copy();
        others.options[at.Hole] = options[at.Hole].Where(decision, at.Reads(choice), !holds);
        return alike;
    }

    private TreeFamily Copy() => new(shape, [.. options], commutesWithNext);

    /// <summary>The holes that commute with one and have the same set of tests, that one included.</summary>
    private List<int> InterchangeableWith(int hole)
    {
        var first = hole;
        while (first > 0 && commutesWithNext[first - 1])
        {
            first--;
        }

        var holes = new List<int>(2);
        for (var other = first; other == first || commutesWithNext[other - 1]; other++)
        {
            if (options[other] == options[hole])
            {
                holes.Add(other);
            }
        }

        return holes;
    }

    /// <summary>Follows a choice down to a leaf, or to a hole whose tests give both answers.</summary>
    private Position Descend<TDecision>(in TDecision decision, int choice)
        where TDecision : struct, IDecision
    {
        var at = Root;
        while (!at.Node.IsLeaf && options[at.Hole].Ask(decision, at.Reads(choice)) is not Answers.Both and var answer)
        {
            at = answer == Answers.Yes ? at.Yes : at.No;
        }

        return at;
    }

    /// <summary>Above the first test of the choice, all of a state's choices go the same way.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private PossiblePlay PlayIn<TDecision>(in TDecision decision, Position at, ulong all)
        where TDecision : struct, IDecision
    {
        while (at.Node.Kind == NodeKind.StateTest)
        {
            var answers = options[at.Hole].Ask(decision, 0);
            if (answers == Answers.Both)
            {
                return PlayIn(decision, at.Yes, all).Or(PlayIn(decision, at.No, all), all);
            }

            at = answers == Answers.Yes ? at.Yes : at.No;
        }

        var verdicts = VerdictsOn(decision, first: 0, all, at);
        return PossiblePlay.Of(all & ~verdicts.MaybeBad, verdicts.MaybeGood, all);
    }

    /// <summary>What a subtree may say of some choices. Bit 0 of each mask is the choice <paramref name="first"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Verdicts VerdictsOn<TDecision>(in TDecision decision, int first, ulong choices, Position at)
        where TDecision : struct, IDecision
    {
        var verdicts = default(Verdicts);
        while (!at.Node.IsLeaf)
        {
            // Bit 0 of an answer is Yes and bit 1 is No, so these need no branch.
            ulong mayHold = 0, mayFail = 0;
            if (at.Node.Kind == NodeKind.StateTest)
            {
                var answers = (ulong)options[at.Hole].Ask(decision, 0);
                mayHold = choices * (answers & 1);
                mayFail = choices * (answers >> 1);
            }
            else
            {
                for (var left = choices; left != 0; left &= left - 1)
                {
                    var bit = BitOperations.TrailingZeroCount(left);
                    var answers = (ulong)options[at.Hole].Ask(decision, first + bit);
                    mayHold |= (answers & 1) << bit;
                    mayFail |= (answers >> 1) << bit;
                }
            }

            if (mayHold != 0 && mayFail != 0)
            {
                verdicts = verdicts.Or(at.Node.Yes.IsLeaf ? Verdicts.Of(at.Node.Yes, mayHold) : VerdictsOn(decision, first, mayHold, at.Yes));
            }

            at = mayFail == 0 ? at.Yes : at.No;
            choices = mayFail == 0 ? mayHold : mayFail;
        }

        return verdicts.Or(Verdicts.Of(at.Node, choices));
    }

    private DecisionTree ToTree(Position at, bool isController) => at.Node.Kind switch
    {
        NodeKind.Good or NodeKind.Bad => DecisionTree.Leaf(at.Node.Kind == NodeKind.Good),
        NodeKind.ChoiceTest when isController => DecisionTree.Take(options[at.Hole].FirstTest),
        _ => DecisionTree.Split(options[at.Hole].FirstTest!, ToTree(at.Yes, isController), ToTree(at.No, isController)),
    };

    /// <summary>A node of the shape, with the number of its hole.</summary>
    private readonly record struct Position(TreeShape Node, int Hole)
    {
        public Position Yes => new(Node.Yes, Hole + 1);

        public Position No => new(Node.No, Hole + 1 + Node.Yes.Tests);

        /// <summary>The choice that this node's test is asked of. A test of the state is asked of the first.</summary>
        public int Reads(int choice) => Node.Kind == NodeKind.StateTest ? 0 : choice;
    }

    /// <summary>The choices that some member calls good, and those that some member calls bad, as bit masks.</summary>
    private readonly record struct Verdicts(ulong MaybeGood, ulong MaybeBad)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Verdicts Of(TreeShape leaf, ulong choices) => leaf.Kind == NodeKind.Good ? new(choices, 0) : new(0, choices);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Verdicts Or(Verdicts other) => new(MaybeGood | other.MaybeGood, MaybeBad | other.MaybeBad);
    }
}
