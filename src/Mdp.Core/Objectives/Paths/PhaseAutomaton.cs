namespace Mdp.Core;

/// <summary>
/// The deterministic automaton of a path formula. A phase is the formula that is left after the current state was read. All phases are found
/// before any state is seen, so their numbers depend on the formula alone, and a stored tree keeps its meaning.
/// </summary>
internal sealed class PhaseAutomaton
{
    public const int MostAlternatives = 2000;
    private const int MostBranches = 200_000;

    private readonly List<PathNode> atoms;
    private readonly List<List<List<PathNode>>> formulas = [];
    private readonly Dictionary<string, int> numbers = [];
    private readonly Dictionary<PathNode, int> parts = [];
    private readonly List<Decision> moves = [];
    private readonly Decision first;
    private int branches;

    public PhaseAutomaton(PathNode formula)
    {
        atoms = [.. formula.Nodes().Where(node => node.Atom is not null).Select(Canonical).Distinct()];
        first = Decide(Progression.Alternatives(formula), new bool?[atoms.Count]);
        for (var phase = 0; phase < formulas.Count; phase++)
        {
            moves.Add(Decide(formulas[phase], new bool?[atoms.Count]));
        }
    }

    /// <summary>What the automaton reads of a state.</summary>
    public IReadOnlyList<PathNode> Atoms => atoms;

    /// <summary>Each phase as its formula. Those that are open come first, and then true and false.</summary>
    public IEnumerable<string> Names => [.. formulas.Select(NameOf), "true", "false"];

    public int Satisfied => formulas.Count;

    public int Broken => formulas.Count + 1;

    public static UnsupportedInputException TooLarge() => new($"a path formula with more than {Numbers.Count(MostBranches)} cases is not supported");

    /// <summary>The phase after a state, from the phase before it, or from null at the start of a run.</summary>
    public int Move(int? phase, ReadOnlySpan<int> state, StatePredicate[] tests)
    {
        if (phase >= Satisfied)
        {
            return phase.Value;
        }

        var decision = phase is { } open ? moves[open] : first;
        while (decision is Test test)
        {
            decision = tests[test.Atom](state) ? test.Yes : test.No;
        }

        return decision is Enter enter ? enter.Phase : Satisfied + (((End)decision).IsSatisfied ? 0 : 1);
    }

    /// <summary>An atom with a query in it may be undecided, so it and its negation are read apart.</summary>
    private static PathNode Canonical(PathNode atom) => atom.Atom!.Parts.Count == 0 ? atom with { IsNegated = false } : atom;

    private static string NameOf(List<List<PathNode>> formula) => formula is [[var only]] ? only.ToString() : string.Join(" | ", formula.Select(
        all => all.Count > 1 && formula.Count > 1
            ? $"({string.Join(" & ", all.Select(part => part.AsOperand()))})"
            : string.Join(" & ", all.Select(part => part.AsOperand()))));

    /// <summary>Reads on with the atoms that are known, and branches on the first that is not.</summary>
    private Decision Decide(List<List<PathNode>> formula, bool?[] known)
    {
        if (++branches > MostBranches)
        {
            throw TooLarge();
        }

        int? missing = null;
        var left = new Progression(atom =>
        {
            var index = atoms.IndexOf(Canonical(atom));
            missing ??= known[index] is null ? index : null;
            return (known[index] ?? false) == (atom == atoms[index]);
        }).After(formula);
        if (missing is not { } next)
        {
            return left is [] or [[]] ? new End(left is [[]]) : new Enter(NumberOf(left));
        }

        return new Test(next, Decide(formula, With(true)), Decide(formula, With(false)));

        bool?[] With(bool value) => [.. known[..next], value, .. known[(next + 1)..]];
    }

    private int NumberOf(List<List<PathNode>> formula)
    {
        var key = string.Join('|', formula.Select(all => string.Join('&', all.Select(PartNumber).Order())).Order(StringComparer.Ordinal));
        if (numbers.TryAdd(key, formulas.Count))
        {
            formulas.Add(formula);
        }

        return numbers[key];

        int PartNumber(PathNode part) => parts.TryAdd(part, parts.Count) ? parts.Count - 1 : parts[part];
    }

    private abstract record Decision;

    private sealed record Test(int Atom, Decision Yes, Decision No) : Decision;

    private sealed record Enter(int Phase) : Decision;

    private sealed record End(bool IsSatisfied) : Decision;
}
