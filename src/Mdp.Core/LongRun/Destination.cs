namespace Mdp.Core;

/// <summary>An end component in which an optimal strategy may keep a run for ever, with what that is worth.</summary>
/// <param name="Component">The component.</param>
/// <param name="Value">Bounds on the best that staying achieves, as a solver's value.</param>
internal sealed record Destination(EndComponent Component, Interval Value)
{
    /// <summary>
    /// For each of the component's choices, what it gives away each time that it is taken: the regret of its bias.
    /// Null where all are optimal. Uniform play of the choices without regret achieves <see cref="Value"/>.
    /// </summary>
    public double[]? Regrets { get; init; }
}

/// <summary>
/// The destinations of a graph, by state and by choice. Where they overlap, a state belongs to the first. A run that plays uniformly
/// in a later one then comes to the earlier one, and stays there.
/// </summary>
internal sealed class Destinations
{
    private readonly Destination?[] ofState;
    private readonly double[] regrets;

    public Destinations(SparseMdp graph, IReadOnlyList<Destination> all)
    {
        All = all;
        ofState = new Destination?[graph.StateCount];
        regrets = LargePages.Filled(graph.ChoiceCount, double.NaN);
        foreach (var destination in all.Reverse())
        {
            foreach (var state in destination.Component.States)
            {
                ofState[state] = destination;
                regrets.AsSpan(graph.First[state]..graph.End[state]).Fill(double.NaN);
            }

            for (var place = 0; place < destination.Component.Choices.Length; place++)
            {
                regrets[destination.Component.Choices[place]] = destination.Regrets?[place] ?? 0;
            }
        }
    }

    public IReadOnlyList<Destination> All { get; }

    public Destination? Of(int state) => ofState[state];

    /// <summary>Null for a choice that is not one of its state's destination.</summary>
    public double? RegretOf(int choice) => double.IsNaN(regrets[choice]) ? null : regrets[choice];
}
