using System.Collections;
using System.Numerics;
using System.Runtime.CompilerServices;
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

    private readonly List<Case> cases;
    private readonly Dictionary<Literal, BigInteger> matches = [];

    private Evidence(List<TreeTest> tests, List<Case> cases)
    {
        this.tests = tests;
        this.cases = cases;
    }

    /// <summary>Null unless all states that a run can meet are explored, and the tree is small.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Evidence? Gather(DecisionTree tree, StateSpace space)
    {
        var tests = tree.Preorder().Select(node => node.Test).Where(test => test is VariableTest or ExpressionTest)
            .Distinct().Cast<TreeTest>().ToList();
        if (!space.IsComplete || tests.Count > MostTests || (long)tests.Count * space.Graph.ChoiceCount > MostReadings)
        {
            return null;
        }

        var graph = space.Graph;
        var readers = tests.ConvertAll(Vocabulary.Of(space).Resolve);
        var cases = new HashSet<(int Kind, ulong Answers)>();
        var values = new int[space.Layout.Variables.Count];
        var readsChoice = readers.Exists(reader => reader.Feature.ReadsChoice);
        for (var state = 0; state < graph.StateCount && cases.Count <= MostCases; state++)
        {
            if (graph.ChoicesOf(state) <= 1)
            {
                continue;
            }

            space.Layout.Unpack(space.KeyOf(state), values);
            for (var (choice, answers) = (graph.First[state], 0UL); choice < graph.End[state]; choice++)
            {
                var kind = space.Kinds[space.KindOf(choice)];
                answers = readsChoice || choice == graph.First[state] ? Answers(readers, values, kind) : answers;
                cases.Add((space.KindOf(choice), answers));
            }
        }

        return cases.Count <= MostCases ? new Evidence(tests, [.. cases.Select(own => new Case(space.Kinds[own.Kind], own.Answers))]) : null;
    }

    /// <summary>The cases that meet all of some literals, as one bit each.</summary>
    public BigInteger Matching(IEnumerable<Literal> literals) =>
        literals.Aggregate((BigInteger.One << cases.Count) - 1, (all, literal) => all & Matching(literal));

    /// <summary>The kinds of choice of some cases.</summary>
    public List<ChoiceKind> KindsOf(BigInteger set)
    {
        var bits = new BitArray(set.ToByteArray()) { Length = cases.Count };
        return [.. cases.Where((_, i) => bits[i]).Select(own => own.Kind).Distinct()];
    }

    /// <summary>Whether all that a test reads exists in each of some cases.</summary>
    public bool IsDefined(TreeTest test, BigInteger set) => (set & Where(own => (own.Answers & (2UL << (2 * tests.IndexOf(test)))) == 0)).IsZero;

    private BigInteger Matching(Literal literal)
    {
        if (!matches.TryGetValue(literal, out var set))
        {
            var index = tests.IndexOf(literal.Test);
            matches[literal] = set =
                Where(own => (index < 0 ? literal.Test.HoldsFor(own.Kind) : (own.Answers >> (2 * index) & 1) == 1) == literal.Holds);
        }

        return set;
    }

    private BigInteger Where(Predicate<Case> holds)
    {
        var bytes = new byte[(cases.Count / 8) + 1];
        for (var i = 0; i < cases.Count; i++)
        {
            bytes[i / 8] |= (byte)(holds(cases[i]) ? 1 << (i % 8) : 0);
        }

        return new BigInteger(bytes, isUnsigned: true);
    }

    private static ulong Answers(List<FeatureTest> readers, int[] state, ChoiceKind kind)
    {
        var answers = 0UL;
        for (var i = 0; i < readers.Count; i++)
        {
            var holds = readers[i].Holds(state, kind);
            var isDefined = readers[i].Feature is not { IsCondition: true, IsDefined: { } defined } || defined(state, kind) != 0;
            answers |= ((holds ? 1UL : 0) | (isDefined ? 2UL : 0)) << (2 * i);
        }

        return answers;
    }

    /// <summary>A kind of choice, with two bits for each test that looks at the state: whether it holds, and whether it is defined.</summary>
    private readonly record struct Case(ChoiceKind Kind, ulong Answers);
}
