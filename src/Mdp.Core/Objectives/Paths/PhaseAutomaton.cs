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
    /// <summary>A case is a node of a decision tree.</summary>
    private const int MostCases = 200_000;

    private readonly PathNode formula;
    private readonly int mostCases;
    private readonly int earlierCases;
    private readonly List<PathNode> atoms;
    private readonly List<Phase> phases = [];
    private readonly Dictionary<Phase, int> numbers = [];

    /// <summary>A co-safe formula needs no attempts: what is left of it becomes true.</summary>
    private readonly bool makesAttempts;

    /// <summary>For each open phase, a decision tree over the atoms that gives the next phase.</summary>
    private readonly List<Decision> moves = [];
    private readonly Decision firstMove;

    /// <param name="formula">The formula.</param>
    /// <param name="mostCases">The most cases that it may have, together with the earlier ones.</param>
    /// <param name="earlierCases">The cases of the other automata of the same property.</param>
    /// <exception cref="UnsupportedInputException">It has more.</exception>
    public PhaseAutomaton(PathNode formula, int mostCases = MostCases, int earlierCases = 0)
    {
        this.formula = formula;
        this.mostCases = mostCases;
        this.earlierCases = earlierCases;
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

    public static UnsupportedInputException TooLarge(int mostCases = MostCases) =>
        new($"a path formula with more than {Numbers.Count(mostCases)} cases is not supported");

    /// <summary>Each phase as what is left of the formula, or of its negation. Those that are open come first.</summary>
    public IEnumerable<string> Names(bool ofNegation)
    {
        var shared = phases.CountBy(phase => phase.Left).Where(left => left.Value > 1).Select(left => left.Key).ToHashSet();
        return [.. phases.Select(NameOf), ofNegation ? "false" : "true", ofNegation ? "true" : "false"];

        string NameOf(Phase phase)
        {
            // The G of a recurrence formula is left in every phase. What it still waits for is the news.
            var news = ofNegation && formula.IsEventually ? phase.Left.Where(part => part != formula) : phase.Left;
            var shown = news.IsBroken ? phase.Left : news;
            return shown.ToString(ofNegation) + phase.Attempt switch
            {
                _ when !shared.Contains(phase.Left) || phase.Attempt.Equals(shown) => "",
                { IsBroken: true } => " [new round]",
                var attempt => $" [watching {attempt.ToString(ofNegation)}]",
            };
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
        // Each phase that still waits for its move will take a case too.
        if (earlierCases + ++Cases + (phases.Count - moves.Count - 1) > mostCases)
        {
            throw TooLarge(mostCases);
        }

        var progression = new Progression(atom => known[PlaceOf(atom)] is { } holds ? holds == (atom == Canonical(atom)) : null);
        var after = After(phase, progression);
        if (progression.Missing is { } missing)
        {
            var next = PlaceOf(missing);
            return new Test(next, Decide(phase, With(true)), Decide(phase, With(false)));

            bool?[] With(bool value) => [.. known[..next], value, .. known[(next + 1)..]];
        }

        var isSatisfied = after.Left.IsMet || after.Attempt.IsMet;
        return isSatisfied || after.Left.IsBroken ? new End(isSatisfied) : new Enter(NumberOf(after));
    }

    private int PlaceOf(PathNode atom) => atoms.IndexOf(Canonical(atom));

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
