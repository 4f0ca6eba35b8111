namespace Mdp.Core;

/// <summary>What a run that never ends must do to count: meet an acceptance condition, and be fair.</summary>
internal sealed class LoopCondition
{
    private readonly StateSpace space;
    private readonly Acceptance acceptance;

    /// <summary>Under an objective without an acceptance condition, any such run counts.</summary>
    public LoopCondition(StateSpace space, RunEnd end)
    {
        this.space = space;
        Parties = Parties.In(space);
        acceptance = space.Goal.Payoff switch
        {
            AcceptanceProbability payoff => end.Status == StateStatus.Success ? payoff.Condition : !payoff.Condition,
            _ => Acceptance.True,
        };
    }

    public Parties? Parties { get; }

    public ulong MarksOf(int state) => acceptance == Acceptance.True ? 0 : AcceptanceProbability.MarksOf(space, state);

    public ulong MarksOf(EndComponent recurring) => recurring.States.Aggregate(0UL, (marks, state) => marks | MarksOf(state));

    public bool Accepts(ulong marks) => acceptance.Accepts(marks);

    /// <summary>Whether a run counts if these are the states and choices that it meets infinitely often.</summary>
    public bool IsMetBy(EndComponent recurring) => Accepts(MarksOf(recurring)) && Parties?.Starved(recurring) is not { Count: > 0 };

    /// <summary>
    /// Where runs that count can stay for ever, among the states that <paramref name="runs"/> has reached: in end components or,
    /// under a strategy, in bottom components of its chain. Null if the budget ran out.
    /// </summary>
    public List<EndComponent>? ComponentsAmong(CheapestRuns runs, bool isUnderStrategy, Budget budget)
    {
        var graph = space.Graph;
        var isPlayed = new bool[graph.ChoiceCount];
        foreach (var state in runs.Reached)
        {
            foreach (var choice in runs.ChoicesIn(state))
            {
                isPlayed[choice] = true;
            }
        }

        if (EndComponent.AllOf(graph, budget, (_, choice) => isPlayed[choice]) is not { } maximal)
        {
            return null;
        }

        return isUnderStrategy
            ? maximal.FindAll(component => IsBottom(component) && IsMetBy(component))
            : new AcceptingComponents(graph, MarksOf, Parties, budget).Within(maximal, acceptance);

        bool IsBottom(EndComponent component) => component.States.Sum(state => runs.ChoicesIn(state).Length) == component.Choices.Length;
    }
}
