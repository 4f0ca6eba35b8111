namespace Mdp.Explain.Tests;

/// <summary>A run of a <see cref="SmallMdp"/>: its states, and the place of each choice in its state.</summary>
internal sealed record PlainRun(List<int> States, List<int> Choices, double Probability)
{
    public int End => States[^1];

    /// <summary>Less is better. The second choice of each state is the environment's, if there is one.</summary>
    public (int, int, double) Rank(bool hasEnvironment) => (hasEnvironment ? Choices.Count(choice => choice == 1) : 0, Choices.Count, -Probability);
}

/// <summary>Runs by brute force, with nothing of the library's.</summary>
internal static class PlainRuns
{
    /// <summary>All runs to the target that meet no state twice.</summary>
    public static IEnumerable<PlainRun> To(SmallMdp mdp, int target) => Simple(mdp, new([0], [], 1)).Where(run => run.End == target);

    /// <summary>The run that some steps stand for. It fails the test if the model has no such run.</summary>
    public static PlainRun Replay(SmallMdp mdp, IEnumerable<RunStep> steps) => steps.Aggregate(new PlainRun([0], [], 1), (run, step) =>
    {
        var values = new[] { run.End % 3, run.End / 3 };
        foreach (var (variable, value) in step.Changes)
        {
            values[variable.Name == "x" ? 0 : 1] = value;
        }

        return Extensions(mdp, run).Single(longer => $"a{longer.Choices[^1]}" == step.Choice!.Label && longer.End == values[0] + (3 * values[1]));
    });

    /// <summary>The fewest steps to a deadlock, or into and round a cycle of an end component, without meeting the target.</summary>
    public static int? FewestStepsOfEndlessRun(SmallMdp mdp)
    {
        var sets = Enumerable.Range(1, (1 << mdp.Target) - 1).Where(set => IsEndComponent(mdp, set)).ToList();
        var runs = Simple(mdp, new([0], [], 1)).Where(run => run.End != mdp.Target).ToList();
        var lassos = runs.SelectMany(run => Extensions(mdp, run).Where(longer => run.States.Contains(longer.End)))
            .Where(run => sets.Exists(set => Enumerable.Range(0, run.Choices.Count).Skip(run.States.IndexOf(run.End))
                .All(i => Has(set, run.States[i]) && Stays(mdp.States[run.States[i]][run.Choices[i]], set))));
        return runs.Where(run => mdp.States[run.End].Length == 0).Concat(lassos).Min(run => (int?)run.Choices.Count);
    }

    private static bool Has(int set, int state) => (set >> state & 1) == 1;

    private static bool Stays(SmallChoice choice, int set) => choice.Branches.All(branch => Has(set, branch.Target));

    private static bool IsEndComponent(SmallMdp mdp, int set) => Enumerable.Range(0, mdp.Target).Where(state => Has(set, state)).All(state =>
    {
        var reached = Successors(1 << state);
        for (var round = 0; round < mdp.Target; round++)
        {
            reached |= Successors(reached);
        }

        return reached == set;

        int Successors(int from) => mdp.States.Where((_, source) => Has(from, source)).SelectMany(choices => choices)
            .Where(choice => Stays(choice, set)).SelectMany(choice => choice.Branches).Aggregate(0, (all, branch) => all | (1 << branch.Target));
    });

    private static IEnumerable<PlainRun> Simple(SmallMdp mdp, PlainRun run) => run.End == mdp.Target
        ? [run]
        : [run, .. Extensions(mdp, run).Where(longer => !run.States.Contains(longer.End)).SelectMany(longer => Simple(mdp, longer))];

    private static IEnumerable<PlainRun> Extensions(SmallMdp mdp, PlainRun run) =>
        from choice in mdp.States[run.End].Index()
        from branches in choice.Item.Branches.GroupBy(branch => branch.Target)
        let chance = (double)branches.Sum(branch => branch.Weight) / choice.Item.Branches.Sum(branch => branch.Weight)
        select new PlainRun([.. run.States, branches.Key], [.. run.Choices, choice.Index], run.Probability * chance);
}
