namespace Mdp.Core;

/// <summary>
/// Holds what is still to happen of a co-safe formula, or, for a safety formula, what must still not. Every state counts as a target.
/// </summary>
/// <param name="automaton">The formula's automaton.</param>
/// <param name="tests">Its atoms.</param>
/// <param name="isSafety">Whether the target is to break the formula.</param>
internal sealed class PhaseMemory(PhaseAutomaton automaton, StatePredicate[] tests, bool isSafety) : Memory
{
    public override string Name => "phase";

    public override bool RunsOnInDeadlock => true;

    public override Variable VariableCalled(string name) => Variable.Enumeration(name, automaton.Names);

    public override int Start(ReadOnlySpan<int> state) => automaton.Move(null, state, tests);

    public override int Next(int value, in Transition transition) => automaton.Move(value, transition.Successor(), tests);

    public override Window WindowAt(int value)
    {
        if (value < automaton.Satisfied)
        {
            return Window.NotYet;
        }

        return (value == automaton.Broken) == isSafety ? Window.Open : Window.Closed;
    }
}
