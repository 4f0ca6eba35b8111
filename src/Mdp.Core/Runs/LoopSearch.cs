namespace Mdp.Core;

/// <summary>Steps that end in the state in which they begin.</summary>
internal sealed record Loop(List<GraphStep> Steps, RunCost Cost);

/// <summary>
/// Finds cheap loops that meet a condition, inside one end component that does. The cheapest such loop may have to pass a state several times,
/// and is as hard to find as a travelling salesman's. So a greedy tour stands in for it where the work runs out.
/// </summary>
/// <param name="component">The component.</param>
/// <param name="condition">The condition.</param>
/// <param name="runs">Finds the ways. Its earlier runs are forgotten.</param>
internal sealed class LoopSearch(EndComponent component, LoopCondition condition, CheapestRuns runs)
{
    /// <summary>A step of the exact search goes through a hash table, and counts as this many branches.</summary>
    private const int WorkPerStep = 40;

    private const int MostParties = 64;

    private readonly Parties? parties = condition.Parties;
    private bool hasToured;

    /// <summary>False once a cheaper loop may have been missed.</summary>
    public bool IsExact { get; private set; } = true;

    private HashSet<int> Stays => field ??= [.. component.Choices];

    /// <summary>Each party that is able to move in the component, with its place in a set of parties.</summary>
    private Dictionary<int, int> PartyPlaces => field ??= component.States.SelectMany(state => parties?.AbleIn(state) ?? []).Distinct().Index()
        .ToDictionary(party => party.Item, party => party.Index);

    /// <summary>The cheapest loop through a state; null if none that is cheap enough was found.</summary>
    /// <param name="entry">The state.</param>
    /// <param name="isCheapEnough">Whether a loop of some cost is of any use.</param>
    /// <param name="mostWork">The exact search ends once <see cref="CheapestRuns.Work"/> has passed this.</param>
    public Loop? Through(int entry, Predicate<RunCost> isCheapEnough, long mostWork)
    {
        runs.StartAfter(entry, Stays.Contains);
        var plain = Nearest(entry, state => state == entry, isCheapEnough);
        if (plain is null || condition.IsMetBy(Recurring(plain)))
        {
            return plain;
        }

        var tour = hasToured ? null : Tour(entry, plain);
        hasToured = true;
        var cheapest = Cheapest(entry, cost => isCheapEnough(cost) && !(cost >= tour?.Cost), mostWork);
        return cheapest ?? (tour is not null && isCheapEnough(tour.Cost) ? tour : null);
    }

    private static EndComponent Recurring(Loop loop) =>
        new([.. loop.Steps.Select(step => step.From).Distinct()], [.. loop.Steps.Select(step => step.Choice).Distinct()]);

    /// <summary>Goes on with a search that has been started, to the first wanted state.</summary>
    private Loop? Nearest(int start, Predicate<int> isWanted, Predicate<RunCost>? isCheapEnough = null)
    {
        while (runs.TrySettle(out var state, out var cost) && isCheapEnough?.Invoke(cost) != false)
        {
            if (isWanted(state))
            {
                return new Loop(runs.StepsTo(state, start), cost);
            }

            runs.Follow(state, cost, Stays.Contains);
        }

        return null;
    }

    /// <summary>
    /// Goes to the nearest thing that the loop lacks, until it lacks nothing. The way may pass states in which more parties are able to move,
    /// so this is repeated. It ends, since the whole component meets the condition.
    /// </summary>
    private Loop Tour(int entry, Loop plain)
    {
        var steps = new List<GraphStep>();
        var cost = default(RunCost);
        var loop = plain;
        while (Recurring(loop) is var recurring && !condition.IsMetBy(recurring))
        {
            var seen = condition.MarksOf(recurring);
            var lackedMarks = condition.Accepts(seen) ? 0 : condition.MarksOf(component) & ~seen;
            var starved = parties?.Starved(recurring) ?? [];
            while (lackedMarks != 0 || starved.Count > 0)
            {
                var way = WayOn(state => HelpfulStepIn(state) is not null);
                var helpful = HelpfulStepIn(way.Steps is [.., var last] ? last.To : Position())!.Value;
                foreach (var step in way.Steps.Append(helpful.Step))
                {
                    steps.Add(step);
                    lackedMarks &= ~condition.MarksOf(step.From);
                    starved.ExceptWith([.. Relieved(step, starved)]);
                }

                cost += way.Cost + helpful.Cost;
            }

            var back = WayOn(state => state == entry);
            loop = new Loop([.. steps, .. back.Steps], cost + back.Cost);

            PricedStep? HelpfulStepIn(int state) => StepsFrom(state)
                .Where(own => (condition.MarksOf(state) & lackedMarks) != 0 || Relieved(own.Step, starved).Any())
                .Select(own => (PricedStep?)own).MinBy(own => own!.Value.Cost);
        }

        return loop;

        int Position() => steps is [.., var last] ? last.To : entry;

        Loop WayOn(Predicate<int> isWanted)
        {
            runs.StartAt(Position());
            return Nearest(Position(), isWanted)!;
        }
    }

    /// <summary>The starved parties that have no claim on a loop with this step.</summary>
    private IEnumerable<int> Relieved(GraphStep step, HashSet<int> starved)
    {
        var moved = parties?.MovedBy(step.Choice).Where(starved.Contains) ?? [];
        return parties is { AreExcusedByPause: true } ? moved.Union(starved.Except(parties.AbleIn(step.From))) : moved;
    }

    private IEnumerable<PricedStep> StepsFrom(int state) => runs.StepsFrom(state).Where(own => Stays.Contains(own.Step.Choice));

    /// <summary>Dijkstra's algorithm on the states, each with what a loop has met on its way there.</summary>
    private Loop? Cheapest(int entry, Predicate<RunCost> isCheapEnough, long mostWork)
    {
        var start = new Progress(entry, Marks: 0, Waiting: parties is { AreExcusedByPause: true } ? ulong.MaxValue : 0, Moved: 0) { IsEmpty = true };
        var arrivals = new Dictionary<Progress, Arrival>();
        var queue = new PriorityQueue<Progress, RunCost>([(start, default)]);
        while (queue.TryDequeue(out var at, out var cost) && isCheapEnough(cost))
        {
            if (runs.Work > mostWork || PartyPlaces.Count > MostParties)
            {
                IsExact = false;
                return null;
            }

            if (at != start && at.State == entry && at.Waiting == 0 && condition.Accepts(at.Marks))
            {
                return new Loop([.. StepsBack(at).Reverse()], cost);
            }

            foreach (var (step, price) in at == start || arrivals[at].Cost == cost ? StepsFrom(at.State) : [])
            {
                runs.Work += WorkPerStep;
                var next = After(at, step);
                if (!(arrivals.TryGetValue(next, out var known) && known.Cost <= cost + price))
                {
                    arrivals[next] = new Arrival(at, step, cost + price);
                    queue.Enqueue(next, cost + price);
                }
            }
        }

        return null;

        IEnumerable<GraphStep> StepsBack(Progress end)
        {
            for (var at = end; at != start; at = arrivals[at].From)
            {
                yield return arrivals[at].Step;
            }
        }
    }

    private Progress After(Progress at, GraphStep step)
    {
        var able = SetOf(parties?.AbleIn(step.From));
        var moved = at.Moved | SetOf(parties?.MovedBy(step.Choice));
        var waiting = parties is { AreExcusedByPause: true } ? at.Waiting & able : at.Waiting | able;
        return new Progress(step.To, at.Marks | condition.MarksOf(step.From), waiting & ~moved, moved);

        ulong SetOf(IEnumerable<int>? some) => some?.Aggregate(0UL, (set, party) => set | (1UL << PartyPlaces[party])) ?? 0;
    }

    /// <summary>A part of a loop: where it is, the marks that it has met, the parties that have a claim on it, and those that have moved.</summary>
    private readonly record struct Progress(int State, ulong Marks, ulong Waiting, ulong Moved)
    {
        public bool IsEmpty { get; init; }
    }

    private readonly record struct Arrival(Progress From, GraphStep Step, RunCost Cost);
}
