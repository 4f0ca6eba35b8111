using Mdp.Core;

namespace Mdp.Learning;

/// <summary>
/// A binary tree that calls each pair of a state and a choice good or bad, or a controller, whose tests look at the state and whose leaves say what
/// to take. Immutable; every node is itself a tree.
/// </summary>
public sealed class DecisionTree
{
    internal const int MostDepth = CompiledTree.MostDepth;

    private DecisionTree(bool isGood)
    {
        IsGood = isGood;
        Size = 1;
    }

    private DecisionTree(TreeTest test, DecisionTree yes, DecisionTree no)
    {
        Test = test;
        Yes = yes;
        No = no;
        Size = checked(1 + yes.Size + no.Size);
        Depth = 1 + Math.Max(yes.Depth, no.Depth);
    }

    /// <summary>The test at the root, or <see langword="null"/> for a leaf.</summary>
    public TreeTest? Test { get; }

    /// <summary>The subtree for where the test holds.</summary>
    public DecisionTree? Yes { get; }

    /// <summary>The subtree for where it does not.</summary>
    public DecisionTree? No { get; }

    /// <summary>Whether this is a leaf.</summary>
    [System.Diagnostics.CodeAnalysis.MemberNotNullWhen(false, nameof(Test), nameof(Yes), nameof(No))]
    public bool IsLeaf => Test is null;

    /// <summary>For a leaf, what it says. A controller's leaf is good.</summary>
    public bool IsGood { get; }

    /// <summary>Whether the leaves say what to take.</summary>
    public bool IsController { get; private init; }

    /// <summary>For a controller's leaf, the test that picks its choices; <see langword="null"/> where it takes any.</summary>
    public TreeTest? Takes { get; private init; }

    /// <summary>The number of nodes, leaves too.</summary>
    public int Size { get; }

    /// <summary>The greatest number of tests on a path.</summary>
    public int Depth { get; }

    /// <summary>Where the test stands in the file that it was read from.</summary>
    internal SourcePlace? Place { get; private init; }

    /// <summary>A tree of one node.</summary>
    public static DecisionTree Leaf(bool isGood) => new(isGood);

    /// <summary>A controller of one node. It picks among the choices that pass a test, and among all where none does, or there is no test.</summary>
    /// <param name="choice">An <see cref="ActionTest"/>, a <see cref="ModuleTest"/>, a <see cref="CommandTest"/>, or <see langword="null"/>.</param>
    public static DecisionTree Take(TreeTest? choice) => Take(choice, null);

    /// <summary>A test over two subtrees of one form. A tree may be 500 tests deep.</summary>
    public static DecisionTree Split(TreeTest test, DecisionTree yes, DecisionTree no) => Split(test, yes, no, null);

    /// <summary>Reads a tree file, or the JSON result of an explanation.</summary>
    /// <exception cref="InputException">The file cannot be read, is no tree file, or has a later version.</exception>
    public static DecisionTree Load(string path) => TreeFile.Read(JsonValue.Parse(TextFile.Read(path), path));

    /// <summary>Reads the text of a tree file.</summary>
    /// <exception cref="InputException">The text is no tree file, or has a later version.</exception>
    public static DecisionTree Parse(string json) => TreeFile.Read(JsonValue.Parse(TextFile.Normalise(json), "tree"));

    /// <summary>The text of the tree file.</summary>
    public string ToJson() => JsonText.Write(writer => TreeFile.Write(writer, this, _ => null));

    /// <summary>What the tree says of one row of a table with these columns.</summary>
    public bool Classify(IReadOnlyList<Variable> columns, ReadOnlySpan<int> values, ChoiceKind? kind = null)
    {
        return TreeBinder.Bind(this, new Vocabulary(columns, null)).IsGood(values, kind ?? new ChoiceKind(null));
    }

    /// <summary>A tree of good and bad leaves that plays as this one does. Only a controller is not one already.</summary>
    public DecisionTree ToVerdicts() => this switch
    {
        { IsController: false } => this,
        { IsLeaf: false } => Split(Test, Yes.ToVerdicts(), No.ToVerdicts()),
        _ => Takes is null ? Leaf(true) : Split(Takes, Leaf(true), Leaf(false)),
    };

    /// <summary>The tree as a strategy. Its names are checked against a model when it is used on one.</summary>
    public Strategy ToStrategy() => new(vocabulary => TreeBinder.Bind(this, vocabulary));

    /// <summary>The tree as indented text.</summary>
    public override string ToString() => new TreeWording([], []).Outline(this);

    internal static DecisionTree Take(TreeTest? choice, SourcePlace? place) => choice is null or { IsOfChoice: true }
        ? new(isGood: true) { IsController = true, Takes = choice, Place = place }
        : throw new ArgumentException("A leaf takes an action, a module or a command.", nameof(choice));

    internal static DecisionTree Split(TreeTest test, DecisionTree yes, DecisionTree no, SourcePlace? place)
    {
        ArgumentNullException.ThrowIfNull(test);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(Math.Max(yes.Depth, no.Depth), MostDepth, "depth");
        if (yes.IsController != no.IsController || (yes.IsController && test.IsOfChoice))
        {
            throw new ArgumentException("A controller tests only the state, and all its leaves say what to take.");
        }

        return new DecisionTree(test, yes, no) { Place = place, IsController = yes.IsController };
    }

    /// <summary>Every node, each before its yes subtree and that before its no subtree. A node's place here is its number.</summary>
    public IReadOnlyList<DecisionTree> Preorder()
    {
        var nodes = new List<DecisionTree>(Size);
        var stack = new Stack<DecisionTree>([this]);
        while (stack.TryPop(out var node))
        {
            nodes.Add(node);
            if (!node.IsLeaf)
            {
                stack.Push(node.No);
                stack.Push(node.Yes);
            }
        }

        return nodes;
    }

    /// <summary>The tree with another subtree in place of the node of this number in <see cref="Preorder"/>.</summary>
    public DecisionTree Replace(int number, DecisionTree subtree)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)number, (uint)Size, nameof(number));
        if (number == 0 || IsLeaf)
        {
            return subtree;
        }

        return number <= Yes.Size ? Split(Test, Yes.Replace(number - 1, subtree), No) : Split(Test, Yes, No.Replace(number - 1 - Yes.Size, subtree));
    }
}
