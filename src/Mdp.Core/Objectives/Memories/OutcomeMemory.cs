namespace Mdp.Core;

/// <summary>
/// Holds whether a run has satisfied a path condition, has broken it, or has done neither yet. With it, runs can go on past their targets,
/// as they must where only fair ones count. It stands after the condition's own memories, and reads them.
/// </summary>
/// <param name="condition">The condition.</param>
/// <param name="payoff">Says whether reaching its target satisfies it or breaks it.</param>
/// <param name="text">The formula that is open.</param>
internal sealed class OutcomeMemory(PathCondition condition, Payoff payoff, string text) : Memory
{
    private const int Open = 0;
    private const int Satisfied = 1;
    private const int Broken = 2;

    private readonly Memory[] earlier = [.. condition.Memories];

    public override string Name => "phase";

    public override bool RunsOnInDeadlock => true;

    public override Variable VariableCalled(string name) => Variable.Enumeration(name, text, "true", "false");

    public override int Start(ReadOnlySpan<int> state) => ValueIn(state, StartsOf(earlier, state));

    public override int Next(int value, in Transition transition) =>
        value == Open ? ValueIn(transition.Successor(), transition.MemoriesAfter()) : value;

    public override Window WindowAt(int value) => Window.NotYet;

    /// <summary>A run satisfies the condition if it is marked only finitely often.</summary>
    public override Mark MarkAt(int value) => value switch
    {
        Satisfied => Mark.NeverAgain,
        Broken => Mark.ForEver,
        _ => payoff.AtTarget == StateStatus.Success ? Mark.Now : Mark.None,
    };

    private int ValueIn(ReadOnlySpan<int> state, ReadOnlySpan<int> memory) =>
        PathCondition.HasReached(condition.Target, condition.Allowed, earlier, state, memory) switch
        {
            null => Open,
            var hasReached => hasReached == (payoff.AtTarget == StateStatus.Success) ? Satisfied : Broken,
        };
}
