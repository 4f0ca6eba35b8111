using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Explain;

/// <summary>A test, or its opposite.</summary>
internal sealed record Literal(TreeTest Test, bool Holds);

/// <summary>
/// The ways in which a tree's tests come out on the choices of all reachable states that have several. Rules may leave out whatever these imply.
/// </summary>
internal sealed class Evidence
{
    private const int MostTests = 31;
    private const int MostCases = 20_000;
    private const long MostReadings = 30_000_000;

    private readonly List<TreeTest> tests;

    private Evidence(List<TreeTest> tests, List<Case> cases) => (this.tests, Cases) = (tests, cases);

    public List<Case> Cases { get; }

    /// <summary>Null unless all states that a run can meet are explored, and the tree is small.</summary>
    public static Evidence? Gather(DecisionTree tree, StateSpace space)
    {
        var tests = tree.Preorder().Select(node => node.Test).Where(test => test is VariableTest or ExpressionTest)
            .Distinct().Cast<TreeTest>().ToList();
        if (!space.IsComplete || tests.Count > MostTests || (long)tests.Count * space.Graph.ChoiceCount > MostReadings)
        {
            return null;
        }

        var (graph, readers) = (space.Graph, tests.ConvertAll(test => new Reader(test, Vocabulary.Of(space))));
        var (cases, values, readsChoice) =
            (new HashSet<Case>(), new int[space.Layout.Variables.Count], readers.Exists(reader => reader.Feature.ReadsChoice));
        for (var state = 0; state < graph.StateCount && cases.Count <= MostCases; state++)
        {
            space.Layout.Unpack(space.KeyOf(state), values);
            for (var (choice, answers) = (graph.First[state], 0UL); choice < graph.End[state] && graph.ChoicesOf(state) > 1; choice++)
            {
                var kind = space.Kinds[space.KindOf(choice)];
                answers = readsChoice || choice == graph.First[state] ? Answers(readers, values, kind) : answers;
                cases.Add(new Case(kind, answers));
            }
        }

        return cases.Count <= MostCases ? new Evidence(tests, [.. cases]) : null;
    }

    public Predicate<Case> Matching(IEnumerable<Literal> literals)
    {
        var (asked, wanted, ofChoice) = (0UL, 0UL, new List<Literal>());
        foreach (var literal in literals)
        {
            var bit = tests.IndexOf(literal.Test) is >= 0 and var index ? 1UL << (2 * index) : 0;
            (asked, wanted) = (asked | bit, wanted | (literal.Holds ? bit : 0));
            ofChoice.AddRange(bit == 0 ? [literal] : []);
        }

        return own => (own.Answers & asked) == wanted && ofChoice.TrueForAll(literal => literal.Test.HoldsFor(own.Kind) == literal.Holds);
    }

    /// <summary>Whether all that a test reads exists in a case.</summary>
    public bool IsDefined(TreeTest test, Case own) => (own.Answers & (2UL << (2 * tests.IndexOf(test)))) != 0;

    private static ulong Answers(List<Reader> readers, int[] state, ChoiceKind kind)
    {
        var answers = 0UL;
        for (var i = 0; i < readers.Count; i++)
        {
            var (holds, isDefined) = (readers[i].Feature.Level(state, kind) <= readers[i].AtMost, readers[i].IsDefined?.Invoke(state, kind) != 0);
            answers |= ((holds ? 1UL : 0) | (isDefined ? 2UL : 0)) << (2 * i);
        }

        return answers;
    }

    /// <summary>A kind of choice, with two bits for each test that looks at the state: whether it holds, and whether it is defined.</summary>
    public readonly record struct Case(ChoiceKind Kind, ulong Answers);

    private sealed class Reader(TreeTest test, Vocabulary vocabulary)
    {
        public Feature Feature { get; } = test is VariableTest number
            ? vocabulary.FindNumber(number.Variable) ?? throw new InputException($"the tree tests '{number.Variable}', which the model does not have")
            : vocabulary.Condition(((ExpressionTest)test).Expression);

        public int AtMost { get; } = (test as VariableTest)?.AtMost ?? 0;

        public FeatureReader? IsDefined { get; } = test is ExpressionTest condition
            ? new ConditionText(condition.Expression, vocabulary).IsDefined
            : null;
    }
}
