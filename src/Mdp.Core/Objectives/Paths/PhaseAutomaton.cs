namespace Mdp.Core;

/// <summary>
/// The deterministic automaton of a persistence formula, as co-safe and safety formulas are too. A phase holds what is left of the formula
/// after the current state was read. A run satisfies the formula if it is marked only finitely often.
/// All phases are found before any state is seen, so their numbers depend on the formula alone, and a stored tree keeps its meaning.
/// </summary>
/// <remarks>
/// A run satisfies such a formula if, at some time, it keeps for ever one of the alternatives that are left and are safety formulas.
/// So a phase also holds an attempt at those. Once that fails the phase is marked, and the next one starts anew. This is the breakpoint
/// construction of Miyano and Hayashi, as in Sickert and Esparza (LICS 2020).
/// </remarks>
internal sealed class PhaseAutomaton
{
    /// <summary>The most nodes of the decision trees, in all the automata of one formula.</summary>
    public const int MostCases = 200_000;

    private readonly PathNode formula;
    private readonly int mostCases;
    private readonly List<PathNode> atoms;
    private readonly List<Phase> phases = [];
    private readonly Dictionary<Phase, int> numbers = [];

    /// <summary>A co-safe formula needs no attempts: what is left of it becomes true.</summary>
    private readonly bool makesAttempts;

    /// <summary>For each open phase, a decision tree over the atoms that gives the next phase.</summary>
    private readonly List<Decision> moves = [];
    private readonly Decision firstMove;

    public PhaseAutomaton(PathNode formula, int mostCases = MostCases)
    {
        this.formula = formula;
        this.mostCases = mostCases;
        makesAttempts = !formula.IsCoSafe;
        atoms = [.. formula.Nodes().Where(node => node.Atom is not null).Select(Canonical).Distinct()];
        firstMove = Decide(new Phase(Obligation.Of(formula), Obligation.Broken), new bool?[atoms.Count]);
        for (var phase = 0; phase < phases.Count; phase++)
        {
            moves.Add(Decide(phases[phase], new bool?[atoms.Count]));
        }
    }

    /// <summary>What the automaton reads of a state.</summary>
    public IReadOnlyList<PathNode> Atoms => atoms;

    public int Cases { get; private set; }

    public int Satisfied => phases.Count;

    public int Broken => phases.Count + 1;

    /// <summary>Whether the phase follows from the current state alone, as for <c>F G a</c>.</summary>
    public bool IsMemoryless => !firstMove.MayEnd && moves.TrueForAll(move => move == firstMove);

    public static UnsupportedInputException TooLarge() => new($"a path formula with more than {Numbers.Count(MostCases)} cases is not supported");

    /// <summary>Each phase as what is left of the formula, or of its negation. Those that are open come first.</summary>
    public IEnumerable<string> Names(bool ofNegation)
    {
        var shared = phases.CountBy(phase => phase.Left).Where(left => left.Value > 1).Select(left => left.Key).ToHashSet();
        return [.. phases.Select(NameOf), ofNegation ? "false" : "true", ofNegation ? "true" : "false"];

        string NameOf(Phase phase)
        {
            // The G of a recurrence formula is left in every phase. What it still waits for is the news.
            var news = ofNegation && formula.IsEventually ? phase.Left.Where(part => part != formula) : phase.Left;
            var name = (news.IsBroken ? phase.Left : news).ToString(ofNegation);
            return shared.Contains(phase.Left) && !phase.Attempt.IsBroken
                ? $"{name} [{(ofNegation ? "first" : "trying")} {phase.Attempt.ToString(ofNegation)}]"
                : name;
        }
    }

    public Mark MarkAt(int phase) => phase switch
    {
        _ when phase == Satisfied => Mark.NeverAgain,
        _ when phase == Broken => Mark.ForEver,
        _ => phases[phase].Attempt.IsBroken ? Mark.Now : Mark.None,
    };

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
    private Decision Decide(Phase phase, bool?[] known)
    {
        if (++Cases > mostCases)
        {
            throw TooLarge();
        }

        int? missing = null;
        var after = After(phase, new Progression(atom =>
        {
            var index = atoms.IndexOf(Canonical(atom));
            missing ??= known[index] is null ? index : null;
            return (known[index] ?? false) == (atom == atoms[index]);
        }));
        if (missing is { } next)
        {
            return new Test(next, Decide(phase, With(true)), Decide(phase, With(false)));

            bool?[] With(bool value) => [.. known[..next], value, .. known[(next + 1)..]];
        }

        var isSatisfied = after.Left.IsMet || after.Attempt.IsMet;
        return isSatisfied || after.Left.IsBroken ? new End(isSatisfied) : new Enter(NumberOf(after));
    }

    private Phase After(Phase phase, Progression progression)
    {
        var left = progression.After(phase.Left);
        return new Phase(left, phase.Attempt switch
        {
            _ when !makesAttempts => Obligation.Broken,
            { IsBroken: true } => left.Where(part => part.IsSafety),
            var attempt => ReferenceEquals(attempt, phase.Left) ? left : progression.After(attempt),
        });
    }

    private int NumberOf(Phase phase)
    {
        if (numbers.TryAdd(phase, phases.Count))
        {
            phases.Add(phase);
        }

        return numbers[phase];
    }

    /// <summary>What is left of the formula, and of the attempt at its safety formulas.</summary>
    private sealed record Phase(Obligation Left, Obligation Attempt);

    private abstract record Decision
    {
        public bool MayEnd => this is End || (this is Test test && (test.Yes.MayEnd || test.No.MayEnd));
    }

    private sealed record Test(int Atom, Decision Yes, Decision No) : Decision;

    private sealed record Enter(int Phase) : Decision;

    private sealed record End(bool IsSatisfied) : Decision;
}
