namespace Mdp.Core;

/// <summary>A path formula as exploration needs it: a target, where runs may go on, and what must be remembered.</summary>
internal sealed record PathCondition(StatePredicate Target, StatePredicate? Allowed, IReadOnlyList<Memory> Memories)
{
    /// <summary>Whether a run satisfies the formula by missing the target. Otherwise it does by reaching it.</summary>
    /// <exception cref="UnsupportedInputException">Neither will do.</exception>
    public static bool IsSafety(PathNode formula)
    {
        if (AsUntil(formula) is null && AsUntil(formula.Negation()) is not null)
        {
            return true;
        }

        if (!formula.IsCoSafe && !formula.Negation().IsCoSafe)
        {
            throw new UnsupportedInputException(
                "general LTL is not supported: a path formula must be co-safe, as (F a) & (F b) is, or a safety formula, as G (a => (X b)) is");
        }

        return !formula.IsCoSafe;
    }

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

        var automaton = new PhaseAutomaton(formula);
        return read =>
            new PathCondition(_ => true, null, [new PhaseMemory(automaton, [.. automaton.Atoms.Select(atom => Test(atom, read))], isSafety)]);
    }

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
