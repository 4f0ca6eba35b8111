namespace Mdp.Explain.Tests;

/// <summary>The choices that a run takes infinitely often, each as its state and its place there.</summary>
internal sealed record Recurring(IReadOnlyList<(int State, int Place)> Choices)
{
    public IEnumerable<int> States => Choices.Select(choice => choice.State).Distinct();
}

/// <summary>
/// Long-run values of a <see cref="SmallMdp"/> by trying every set of choices and every policy, in exact arithmetic.
/// It shares no code with the solvers. A party is the place of a choice, which is also its label.
/// </summary>
internal sealed class LongRunOracle
{
    /// <summary>The place of the environment's choices.</summary>
    public const int Environment = 2;

    private readonly SmallMdp mdp;
    private readonly SmallChoice[][] choices;
    private readonly int[] all;

    public LongRunOracle(SmallMdp mdp)
    {
        this.mdp = mdp;
        choices = [.. mdp.States.Select((own, state) => own.Length > 0 ? own : [new SmallChoice(0, [(state, 1)])])];
        all = [.. Enumerable.Range(0, choices.Length)];
    }

    /// <summary>The definitions of the three forms, word for word.</summary>
    public bool IsFair(Recurring run, Fairness fairness) => Enumerable.Range(0, Environment).All(party =>
    {
        var ableIn = run.States.Where(state => mdp.States[state].Length > party).ToList();
        var moves = run.Choices.Any(choice => choice.Place == party && ableIn.Contains(choice.State));
        return fairness switch
        {
            Fairness.Weak => moves || ableIn.Count < run.States.Count(),
            Fairness.Strong => moves || ableIn.Count == 0,
            Fairness.States => ableIn.TrueForAll(state => run.Choices.Contains((state, party))),
            _ => true,
        };
    });

    /// <summary>The greatest probability of a fair run whose recurring states are wanted, and that never meets a forbidden state.</summary>
    public Rational Greatest(Func<IReadOnlySet<int>, bool> isWanted, Fairness fairness, int? forbidden = null)
    {
        var pairs = all.Where(state => state != forbidden).SelectMany(state => choices[state].Select((_, place) => (state, place))).ToList();
        var winning = Enumerable.Range(1, (1 << pairs.Count) - 1)
            .Select(set => new Recurring([.. pairs.Where((_, i) => (set & (1 << i)) != 0)]))
            .Where(run => IsEndComponent(run) && IsFair(run, fairness) && isWanted(run.States.ToHashSet()))
            .SelectMany(run => run.States).ToHashSet();
        SmallChoice[] win = [new SmallChoice(0, [(all.Length, 1)])];
        var reduced = new SmallMdp([.. all.Select(state => state == forbidden ? [] : winning.Contains(state) ? win : choices[state]), []]);
        return new Oracle(reduced, new Question('F', Maximise: true)).Optimum();
    }

    /// <summary>The bottom components that runs come to under a strategy, which plays some places in each state.</summary>
    public List<Recurring> Bottoms(Func<int, int[]> played) =>
    [
        .. Reached(0, played).Where(state => Reached(state, played).All(other => other >= state && Reached(other, played).Contains(state)))
            .Select(least => new Recurring([.. Reached(least, played).SelectMany(state => played(state).Select(place => (state, place)))])),
    ];

    /// <summary>The optimal long-run average, which some policy with one choice in each state attains.</summary>
    public Rational Average(Func<int, int, Rational> reward, bool maximise)
    {
        var policies = all.Aggregate((IEnumerable<int[]>)[[]], (some, state) =>
            [.. some.SelectMany(picked => choices[state].Select((_, place) => (int[])[.. picked, place]))]);
        var averages = policies.Select(picked => Average(reward, state => [picked[state]])).ToList();
        return maximise ? averages.Max() : averages.Min();
    }

    /// <summary>A strategy's long-run average: each bottom component's mean by its stationary distribution, times the chance to get there.</summary>
    public Rational Average(Func<int, int, Rational> reward, Func<int, int[]> played)
    {
        var gains = new Dictionary<int, Rational>();
        foreach (var states in Bottoms(played).Select(bottom => bottom.States.ToArray()))
        {
            var stationary = Solve(
                [.. states.Select((to, row) => row == 0
                    ? [.. states.Select(_ => (Rational)1), 1]
                    : (Rational[])[.. states.Select(from => Chance(from, to, played) - (from == to ? 1 : 0)), 0])]);
            var earned = states.Select(state => Sum(played(state).Select(place => reward(state, place))) / played(state).Length);
            var gain = Sum(earned.Zip(stationary, (own, share) => own * share));
            Array.ForEach(states, state => gains[state] = gain);
        }

        var reached = Reached(0, played).Order().ToArray();
        return Solve([.. reached.Select(from => (Rational[])
        [
            .. reached.Select(to => (from == to ? 1 : 0) - (gains.ContainsKey(from) ? 0 : Chance(from, to, played))),
            gains.GetValueOrDefault(from, 0),
        ])])[0];
    }

    private static Rational Sum(IEnumerable<Rational> terms) => terms.Aggregate((Rational)0, (sum, term) => sum + term);

    /// <summary>Gaussian elimination. The last entry of each row is its right side.</summary>
    private static Rational[] Solve(Rational[][] rows)
    {
        for (var column = 0; column < rows.Length; column++)
        {
            var pivot = Array.FindIndex(rows, column, row => row[column] != 0);
            (rows[column], rows[pivot]) = (rows[pivot], rows[column]);
            foreach (var row in Enumerable.Range(0, rows.Length).Where(row => row != column))
            {
                var factor = rows[row][column] / rows[column][column];
                rows[row] = [.. rows[row].Zip(rows[column], (own, other) => own - (factor * other))];
            }
        }

        return [.. rows.Select((row, i) => row[^1] / row[i])];
    }

    private Rational Chance(int from, int to, Func<int, int[]> played) =>
        Sum(played(from).Select(place => choices[from][place].Branches).Select(branches =>
            new Rational(branches.Where(branch => branch.Target == to).Sum(branch => branch.Weight), branches.Sum(branch => branch.Weight))))
        / played(from).Length;

    private HashSet<int> Reached(int start, Func<int, int[]> played)
    {
        var reached = new HashSet<int> { start };
        foreach (var _ in all)
        {
            reached.UnionWith([.. reached.SelectMany(state => played(state).SelectMany(place => choices[state][place].Branches))
                .Select(branch => branch.Target)]);
        }

        return reached;
    }

    private bool IsEndComponent(Recurring run)
    {
        var states = run.States.ToHashSet();
        return run.Choices.All(choice => choices[choice.State][choice.Place].Branches.All(branch => states.Contains(branch.Target)))
            && states.All(start => Reached(start, Taken).SetEquals(states));

        int[] Taken(int state) => [.. run.Choices.Where(choice => choice.State == state).Select(choice => choice.Place)];
    }
}
