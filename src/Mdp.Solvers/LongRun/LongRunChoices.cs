using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>
/// The liberal strategy for a long-run goal. On the way it is that of the <see cref="DestinationGraph"/>. Where that stays, it plays
/// the destination's optimal choices, and where nothing can be won it plays all. So it is fair, and needs no memory of its own.
/// </summary>
internal static class LongRunChoices
{
    /// <summary>Null if the budget ran out, now or during the solve.</summary>
    public static Strategy? From(Solution solved, double tolerance, Budget budget)
    {
        var space = solved.Space;
        var graph = space.Graph;
        if (solved.Destinations is not { } destinations || solved.Values.Length < graph.StateCount)
        {
            return null;
        }

        var reduction = new DestinationGraph(graph, destinations, space.Goal);
        var reduced = reduction.Build(space.Goal.Pessimistic);
        Interval[] values =
        [
            .. solved.Values.Select(value => Interval.From(value.Lanes / reduction.Scale).Meet(reduction.Goal.Unknown)),
            .. reduced.Status[graph.StateCount..reduced.StateCount].Select(reduction.Goal.ValueOf),
        ];
        if (LiberalChoices.Mark(reduced, reduction.Goal, values, tolerance, budget) is not { } onTheWay)
        {
            return null;
        }

        var isGood = new bool[graph.ChoiceCount];
        for (var state = 0; state < graph.StateCount; state++)
        {
            var stays = destinations.Of(state) is not null && onTheWay[reduced.End[state] - 1];
            for (var place = 0; place < graph.ChoicesOf(state); place++)
            {
                var choice = graph.First[state] + place;
                isGood[choice] = stays ? destinations.RegretOf(choice) == 0 : onTheWay[reduced.First[state] + place];
            }
        }

        return LiberalChoices.ToStrategy(space, isGood);
    }
}
