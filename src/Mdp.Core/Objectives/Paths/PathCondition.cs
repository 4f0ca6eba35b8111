using System.Runtime.CompilerServices;

namespace Mdp.Core;

/// <summary>A path formula as exploration needs it: a target, where runs may go on, and what must be remembered.</summary>
internal sealed record PathCondition(StatePredicate Target, StatePredicate? Allowed, IReadOnlyList<Memory> Memories)
{
    /// <summary>For all the automata of a normal form. Finding out that there are more takes about a second.</summary>
    private const int MostCasesOfParts = 40_000;

    /// <summary>What a run earns, where that follows from the formula. It takes the place of the objective's own.</summary>
    public Payoff? Payoff { get; init; }

    /// <summary>Whether a run satisfies the formula by missing a target.</summary>
    public static bool IsSafety(PathNode formula) =>
        (AsUntil(formula) is null && AsUntil(formula.Negation()) is not null) || formula is { IsCoSafe: false, IsSafety: true };

    /// <summary>Whether a run has reached a target that counts, or can no longer reach one; null while it goes on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool? HasReached(
        StatePredicate target, StatePredicate? allowed, Memory[] memories, ReadOnlySpan<int> state, ReadOnlySpan<int> values)
    {
        var counts = true;
        var isLastChance = false;
        for (var i = 0; i < memories.Length; i++)
        {
            var window = memories[i].WindowAt(values[i]);
            counts &= window is Window.Open or Window.Closing;
            isLastChance |= window is Window.Closing or Window.Closed;
        }

        if (counts && target(state))
        {
            return true;
        }

        return allowed?.Invoke(state) == false || isLastChance ? false : null;
    }

    /// <summary>The long-run share of the states that satisfy a formula without temporal operators.</summary>
    public static Func<AtomReader, PathCondition> PrepareShare(PathNode states) =>
        read => new PathCondition(_ => false, null, []) { Payoff = LongRunShare.Of(Test(states, read)) };

    /// <summary>Builds the memory of a formula. The result makes the condition, once it is told how to read the atoms.</summary>
    public static Func<AtomReader, PathCondition> Prepare(PathNode formula, bool isSafety)
    {
        if (AsUntil(isSafety ? formula.Negation() : formula) is { } until)
        {
            Memory[] counters =
            [
                .. until.Steps.IsEverything ? [] : new Memory[] { new StepCounter(until.Steps) },
                .. until.Gathered?.Select(bound => new RewardCounter(bound.Reward, bound.Window)) ?? [],
            ];
            return read => new PathCondition(Test(until.Right!, read), until.Left == PathNode.True ? null : Test(until.Left!, read), counters);
        }

        if (formula.Nodes().Any(node => node.Gathered is not null))
        {
            throw new UnsupportedInputException("a reward bound in a formula with several temporal operators is not supported");
        }

        if (formula is { IsCoSafe: false, IsSafety: false })
        {
            return PrepareAcceptance(new NormalForm(formula));
        }

        var automaton = new PhaseAutomaton(formula);
        return read => new PathCondition(_ => true, null, [new PhaseMemory(automaton, Tests(automaton, read)) { IsSafety = isSafety }]);
    }

    /// <summary>The same runs, told by their marks and not by where they end.</summary>
    /// <param name="payoff">Says whether a run that reaches the target satisfies the condition.</param>
    /// <param name="text">The formula.</param>
    public PathCondition AsAcceptance(Payoff payoff, string text)
    {
        var memories = Memories is [PhaseMemory] ? Memories : [.. Memories, new OutcomeMemory(this, payoff, text)];
        return new PathCondition(_ => false, null, memories) { Payoff = new AcceptanceProbability(Acceptance.Fin(memories.Count - 1)) };
    }

    /// <summary>One memory for each part of a normal form. A recurrence formula has the automaton of its negation.</summary>
    private static Func<AtomReader, PathCondition> PrepareAcceptance(NormalForm form)
    {
        var automata = new List<PhaseAutomaton>();
        foreach (var part in form.Parts)
        {
            automata.Add(new PhaseAutomaton(part.IsPersistence ? part : part.Negation(), MostCasesOfParts, automata.Sum(own => own.Cases)));
        }

        var shown = automata.FindAll(automaton => !automaton.IsMemoryless);
        return read => new PathCondition(_ => false, null, [.. automata.Select((_, place) => MemoryOf(place, read))])
        {
            Payoff = new AcceptanceProbability(form.Acceptance),
        };

        PhaseMemory MemoryOf(int place, AtomReader read)
        {
            var automaton = automata[place];
            var isNegated = !form.Parts[place].IsPersistence;
            var number = shown.IndexOf(automaton) + 1;
            var name = number == 0 ? $"mark{place + 1}" : $"phase{(shown.Count > 1 ? number : null)}";

            // An undecided atom must be read as it is in the formula, or the parts would not all err on the same side.
            AtomReader own = isNegated ? (atom, isAtomNegated) => Opposite(read(atom, !isAtomNegated)) : read;
            return new PhaseMemory(automaton, Tests(automaton, own), name) { IsNegated = isNegated, IsHidden = number == 0 };
        }

        static StatePredicate Opposite(StatePredicate test) => state => !test(state);
    }

    private static StatePredicate[] Tests(PhaseAutomaton automaton, AtomReader read) => [.. automaton.Atoms.Select(atom => Test(atom, read))];

    /// <summary>The formula as one U between two conditions on a state, if it is one. Counters are then all the memory that it needs.</summary>
    private static PathNode? AsUntil(PathNode formula)
    {
        var steps = 0;
        for (; formula.Operator == PathOperator.Next; formula = formula.Right!)
        {
            steps++;
        }

        if (formula.IsAboutOneState)
        {
            return new PathNode(PathOperator.Until, PathNode.True, formula) { Steps = new CounterWindow(steps, steps) };
        }

        return steps == 0 && formula is { Operator: PathOperator.Until, Left.IsAboutOneState: true, Right.IsAboutOneState: true } ? formula : null;
    }

    private static StatePredicate Test(PathNode node, AtomReader read)
    {
        if (node.Operator is not (PathOperator.And or PathOperator.Or))
        {
            var isTrue = node.Operator == PathOperator.True;
            return node.Atom is { } atom ? read(atom, node.IsNegated) : _ => isTrue;
        }

        var (left, right) = (Test(node.Left!, read), Test(node.Right!, read));
        return node.Operator == PathOperator.And ? state => left(state) && right(state) : state => left(state) || right(state);
    }
}

/// <summary>Turns an atom, or its negation, into a test. For one with a query in it, that takes a solver.</summary>
internal delegate StatePredicate AtomReader(StateFormula atom, bool isNegated);
