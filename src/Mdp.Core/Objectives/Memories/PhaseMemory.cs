namespace Mdp.Core;

/// <summary>Holds what is left of a formula. Where finite runs decide that, every state counts as a target, and the phase says when.</summary>
/// <param name="automaton">The automaton of the formula, or of its negation.</param>
/// <param name="tests">Its atoms.</param>
/// <param name="name">The variable's name.</param>
internal sealed class PhaseMemory(PhaseAutomaton automaton, StatePredicate[] tests, string name = "phase") : Memory
{
    /// <summary>Whether the target is to break the formula.</summary>
    public bool IsSafety { get; init; }

    /// <summary>Whether the automaton is that of the formula's negation.</summary>
    public bool IsNegated { get; init; }

    /// <summary>Whether the variable only holds the current state's mark, so that no tree or reader needs to see it.</summary>
    public bool IsHidden { get; init; }

    public override string Name => name;

    public override bool RunsOnInDeadlock => true;

    public override Variable VariableCalled(string name) =>
        IsHidden ? new Variable(name, 0, automaton.Broken) { IsHidden = true } : Variable.Enumeration(name, automaton.Names(IsNegated));

    public override int Start(ReadOnlySpan<int> state) => automaton.Move(null, state, tests);

    public override int Next(int value, in Transition transition) => automaton.Move(value, transition.Successor(), tests);

    public override Window WindowAt(int value)
    {
        if (value < automaton.Satisfied)
        {
            return Window.NotYet;
        }

        return (value == automaton.Broken) == IsSafety ? Window.Open : Window.Closed;
    }

    public override Mark MarkAt(int value) => automaton.MarkAt(value);
}
