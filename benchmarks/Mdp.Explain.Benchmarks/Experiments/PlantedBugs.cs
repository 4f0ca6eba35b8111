using Mdp.Solvers;

namespace Mdp.Explain.Benchmarks;

/// <summary>
/// Plants bugs in correct models of the corpus, in memory, and asks for their mends. The first mend undoes a bug if the mended model has
/// exactly the states and the steps of the correct one.
/// </summary>
internal static class PlantedBugs
{
    private static IEnumerable<Bug> Bugs
    {
        get
        {
            var spinlock = Row.Of("liveness/spinlock.prism", "-", "P<=0 [ F t1=2 & t2=2 ]");
            yield return new(spinlock, "takes a lock that is held", ["t1=1 & !locked", "t1=1"]);
            yield return new(spinlock, "asking frees the lock", ["(t1'=1);", "(t1'=1)&(locked'=false);"]);

            var mutual = Row.Of("prism-examples/mutual3.nm", "-", "P<=0 [ F (p1>=10&p1<=12?1:0) + (p2>=10&p2<=12?1:0) + (p3>=10&p3<=12?1:0) > 1 ]");
            yield return new(mutual, "enters without looking", ["p1=4 & !some_ha", "p1=4"]);
            yield return new(mutual, "looks at one neighbour only", ["p1=4 & !some_ha", "p1=4 & !(p2>=4&p2<=5|p2>=10&p2<=15)"]);

            var philosophers = Row.Of("prism-examples/phil-nofair3.nm", "-", "P<=0 [ F (p1=8|p1=9?1:0) + (p2=8|p2=9?1:0) + (p3=8|p3=9?1:0) > 1 ]");
            yield return new(philosophers, "grabs the right fork", ["p1=4 &  rfree", "p1=4"]);
            yield return new(philosophers, "grabs either second fork", ["p1=4 &  rfree", "p1=4", "p1=5 &  lfree", "p1=5"]);

            var rabin = Row.Of("prism-examples/rabin3.nm", "-", "P<=0 [ F num_procs_in_crit>1 ]");
            yield return new(rabin, "ignores the flag", ["r=r1 & c=0", "r=r1"]);
            yield return new(rabin, "trying clears the flag", ["p1=0 -> (p1'=1)", "p1=0 -> (p1'=1) & (c'=0)"]);

            var agreement = Row.Of("qvbs/consensus.2.prism", "K=2", "P<=0.11 [ F \"finished\" & !\"agree\" ]");
            var ending = Row.Of("qvbs/consensus.2.prism", "K=2", "P>=1 [ F \"finished\" ]");
            yield return new(agreement, "decides too early", ["(pc1=2) & (counter>=right)", "(pc1=2) & (counter>=right-2)"]);
            yield return new(ending, "a new round resets the counter", ["-> (pc1'=0);", "-> (pc1'=0) & (counter'=counter_init);"]);
        }
    }

    public static void Print()
    {
        Table.Start("Planted bugs", "Model", "Bug", "First mend", "Loses nothing", "Place of the mend that undoes it");
        var undone = 0;
        foreach (var bug in Bugs)
        {
            var correct = bug.Correct.Load();
            var buggy = PrismModel.Parse(bug.PlantedIn(File.ReadAllText(bug.Correct.Path)), Constant.ParseList(bug.Correct.Constants));
            var result = Explainer.For(buggy).Property(bug.Correct.Property).WithMaxNodes(1).Explain();
            if (result.Holds != false || bug.Correct.Explainer().Check().Holds != true)
            {
                throw new InvalidOperationException($"'{bug.Name}' was meant to break {bug.Correct}.");
            }

            var steps = StepsOf(correct);
            var place = result.Mends.ToList().FindIndex(mend => StepsOf(mend.Model).SetEquals(steps));
            var first = result.Mends is [var best, ..] ? result.Words.OfMend(best).Split(". The ")[0] : "none";
            Table.Row(Table.Name(bug.Correct), bug.Name, first, result.Mends is [{ Loses: [] }, ..] ? "yes" : "no", place < 0 ? "-" : place + 1);
            undone += place == 0 ? 1 : 0;
        }

        Console.WriteLine($"\nThe first mend undoes {undone} of {Bugs.Count()} bugs.");
    }

    private static HashSet<string> StepsOf(IModel model)
    {
        var space = Solver.ValueIteration(model, Objective.Eventually(_ => false)).Space;
        var graph = space.Graph;
        return
        [
            .. from state in Enumerable.Range(0, space.Count)
               from choice in Enumerable.Range(graph.First[state], graph.ChoicesOf(state))
               select $"{Text(state)} -> {string.Join(" + ", graph.TargetsOf(choice).ToArray().Select(Text))}",
        ];

        string Text(int state) => string.Join(',', space.ValuesOf(state));
    }

    /// <param name="Correct">The model, and a bound that holds of it.</param>
    /// <param name="Name">What goes wrong.</param>
    /// <param name="Edits">Each text to replace, followed by what replaces it.</param>
    private sealed record Bug(Row Correct, string Name, string[] Edits)
    {
        public string PlantedIn(string text) =>
            Edits.Chunk(2).Aggregate(text, (own, edit) => own.Replace(edit[0], edit[1], StringComparison.Ordinal));
    }
}
