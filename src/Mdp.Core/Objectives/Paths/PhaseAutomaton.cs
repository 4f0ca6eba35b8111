namespace Mdp.Core;

/// <summary>
/// The deterministic automaton of a path formula. A phase is the formula that is left after the current state was read. All phases are found
/// before any state is seen, so their numbers depend on the formula alone, and a stored tree keeps its meaning.
/// </summary>
internal sealed class PhaseAutomaton
{
    private const int MostBranches = 200_000;

    private readonly List<PathNode> atoms;
    private readonly List<Obligation> phases = [];
    private readonly Dictionary<Obligation, int> numbers = [];

    /// <summary>For each open phase, a decision tree over the atoms that gives the next phase.</summary>
    private readonly List<Decision> moves = [];
    private readonly Decision firstMove;
    private int branches;

    public PhaseAutomaton(PathNode formula)
    {
        atoms = [.. formula.Nodes().Where(node => node.Atom is not null).Select(Canonical).Distinct()];
        firstMove = Decide(Obligation.Of(formula), new bool?[atoms.Count]);
        for (var phase = 0; phase < phases.Count; phase++)
        {
            moves.Add(Decide(phases[phase], new bool?[atoms.Count]));
        }
    }

    /// <summary>What the automaton reads of a state.</summary>
    public IReadOnlyList<PathNode> Atoms => atoms;

    /// <summary>Each phase as its formula. Those that are open come first, and then true and false.</summary>
    public IEnumerable<string> Names => [.. phases.Select(phase => phase.ToString()), "true", "false"];

    public int Satisfied => phases.Count;

    public int Broken => phases.Count + 1;

    public static UnsupportedInputException TooLarge() => new($"a path formula with more than {Numbers.Count(MostBranches)} cases is not supported");

    /// <summary>The phase after a state, from the phase before it, or from null at the start of a run.</summary>
    public int Move(int? phase, ReadOnlySpan<int> state, StatePredicate[] tests)
    {
        if (phase >= Satisfied)
        {
            return phase.Value;
        }

        var decision = phase is { } open ? moves[open] : firstMove;
        while (decision is Test test)
        {
            decision = tests[test.Atom](state) ? test.Yes : test.No;
        }

        return decision switch
        {
            Enter enter => enter.Phase,
            End { IsSatisfied: true } => Satisfied,
            _ => Broken,
        };
    }

    /// <summary>An atom with a query in it may be undecided, so it and its negation are read apart.</summary>
    private static PathNode Canonical(PathNode atom) => atom.Atom!.Parts.Count == 0 ? atom with { IsNegated = false } : atom;

    /// <summary>Reads on with the atoms that are known, and branches on the first that is not.</summary>
    private Decision Decide(Obligation formula, bool?[] known)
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
            return left.IsMet || left.IsBroken ? new End(left.IsMet) : new Enter(NumberOf(left));
        }

        return new Test(next, Decide(formula, With(true)), Decide(formula, With(false)));

        bool?[] With(bool value) => [.. known[..next], value, .. known[(next + 1)..]];
    }

    private int NumberOf(Obligation phase)
    {
        if (numbers.TryAdd(phase, phases.Count))
        {
            phases.Add(phase);
        }

        return numbers[phase];
    }

    private abstract record Decision;

    private sealed record Test(int Atom, Decision Yes, Decision No) : Decision;

    private sealed record Enter(int Phase) : Decision;

    private sealed record End(bool IsSatisfied) : Decision;
}
