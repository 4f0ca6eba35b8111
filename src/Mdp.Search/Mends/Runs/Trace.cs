using Mdp.Core;

namespace Mdp.Search;

/// <summary>One step of a trace: the model's number for the choice, which of its branches is taken, and the state after it.</summary>
internal sealed record TraceStep(int Kind, int Branch, int[] After);

/// <summary>A run by its choices and branches, so that it can be replayed on an edited model, where it may lead to other states.</summary>
/// <param name="Start">The first state.</param>
/// <param name="Steps">The steps.</param>
/// <param name="EndsInDeadlock">Whether its last state has no choice.</param>
internal sealed record Trace(int[] Start, IReadOnlyList<TraceStep> Steps, bool EndsInDeadlock)
{
    /// <summary>Of a longer run only the first steps are kept, which says less and is quicker to replay.</summary>
    private const int MostSteps = 2000;

    public IEnumerable<int[]> States => Steps.Select(step => step.After).Prepend(Start);

    /// <summary>A run in a space, after a run to that space's first state. Steps in which only the objective's memory moves are left out.</summary>
    public static Trace Of(IReadOnlyList<Core.Arrival> approach, StateSpace space, FoundRun run, MoveReader? moves = null)
    {
        var model = space.Model;
        moves ??= new MoveReader(model);
        var width = model.Variables.Count;
        var start = approach is [var first, ..] ? first.State : space.ValuesOf(0)[..width];
        var inSpace = run.Steps.Select(step => new Core.Arrival(space.ValuesOf(step.To)[..width], space.Kinds[space.KindOf(step.Choice)]));
        var steps = new List<TraceStep>();
        var state = start;
        foreach (var arrival in approach.Skip(1).Concat(inSpace).Take(MostSteps))
        {
            // The choices of a Markov chain are mixed into one, so the kind that the space has for it may be another's.
            var step = moves.From(state).OrderBy(move => model.Describe(move.Kind) != arrival.Choice)
                .Select(move => new TraceStep(move.Kind, Array.FindIndex(move.Successors, next => next.SequenceEqual(arrival.State)), arrival.State))
                .FirstOrDefault(step => step.Branch >= 0);
            if (step is null)
            {
                break;
            }

            steps.Add(step);
            state = step.After;
        }

        return new Trace(start, steps, EndsInDeadlock: moves.TryFrom(state) is []);
    }
}
