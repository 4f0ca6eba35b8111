using FsCheck.Fluent;
using Mdp.Solvers;

namespace Mdp.Explain.Tests;

/// <summary>The ways in which a large model is solved as a smaller one.</summary>
public class ShortcutTests
{
    [Test]
    public void Copies_of_a_model_merge_and_keep_their_values([Values] bool maximise, [Values] bool isReward) =>
        ForAll(SmallMdp.Any(stiff: false, 6), 40, mdp =>
    {
        var model = PrismModel.Parse(Text(mdp, "copy : [0..5]; [] true -> 0.5:(copy'=mod(copy+1, 6)) + 0.5:true;"));
        var objective = model.Property($"{(isReward ? "R" : "P")}{(maximise ? "max" : "min")}=? [ F s=1 ]");
        var whole = Solver.ValueIteration(model, objective);
        var quotient = Quotient.Of(whole.Space.Graph, new Budget())!;
        var solver = new IntervalSolver(objective.Goal, new Budget()) { SolvesAllStates = true };
        var values = quotient.Lift(solver.Solve(quotient.Graph, 1e-9), objective.Goal.Unknown);
        Assert.That(quotient.Graph.StateCount, Is.LessThanOrEqualTo(mdp.States.Length));
        Assert.That(values.Zip(whole.Values, (own, other) => own.Meet(other)).All(both => both.Lower <= both.Upper));
        Assert.That(values[0].RelativeWidth, Is.LessThan(1e-6));
    });

    [Test]
    public void A_slow_walk_of_like_processes_is_solved_in_its_quotient()
    {
        var others = string.Concat(Enumerable.Range(2, 8).Select(i => $"module p{i} = p1[b1=b{i}] endmodule\n"));
        var model = PrismModel.Parse($"""
            mdp
            global x : [0..100] init 50;
            module p1 b1 : bool; [] x>0 & x<100 -> 0.5:(x'=x+1)&(b1'=!b1) + 0.25:(x'=x-1) + 0.25:(x'=x-1)&(b1'=true); endmodule
            {others}
            rewards true : 1; endrewards
            """);
        var solution = Solver.ValueIteration(model, model.Property("Rmin=? [ F x=0 | x=100 ]"));
        Assert.That(solution.Value, Near(2500));
        Assert.That(solution.Work, Is.LessThan(300L * solution.Space.Graph.BranchCount));
    }

    [Test]
    public void Sweeps_that_leap_keep_true_bounds_at_every_stage([Values("Pmax", "Pmin", "Rmax", "Rmin")] string question) =>
        ForAll(Gen.Choose(0, 1000), 8, seed =>
    {
        var model = PrismModel.Parse($"""
            mdp
            module m
              x : [0..30] init 15; y : [0..3];
              [] x>0 & x<30 -> 0.5:(x'=x+1)&(y'=mod(y+x*{seed}, 4)) + 0.5:(x'=x-1);
              [] x>0 & x<30 & mod(x*y+{seed}, 3)=0 -> 0.45:(x'=x+1) + 0.45:(x'=x-1)&(y'=0) + 0.1:(x'=mod(x*{seed}, 29)+1);
            endmodule
            rewards true : 1+y; endrewards
            """);
        var objective = model.Property($"{question}=? [ F x=30{(question[0] == 'R' ? " | x=0" : "")} ]");
        var graph = Solver.ValueIteration(model, objective).Space.Graph;

        // Plain rounds from below, far more than are needed.
        var plain = Array.ConvertAll(graph.Status[..graph.StateCount], status => Interval.Point(objective.Goal.ValueOf(status).Lower));
        for (var step = 0; step < 6000 * plain.Length; step++)
        {
            var state = step % plain.Length;
            var isOpen = graph.Status[state] == StateStatus.Open;
            plain[state] = isOpen ? IntervalStep.OfState(graph, state, plain, objective.Goal) : plain[state];
        }

        for (var sweeps = 32L; sweeps < 400; sweeps += 7)
        {
            var values = new IntervalSolver(objective.Goal, new Budget()) { MaxWork = sweeps * graph.BranchCount }.Solve(graph, 1e-8);
            Assert.That(values.Zip(plain).All(pair => pair.First.Lower <= pair.Second.Upper * (1 + 1e-9) && pair.First.Upper >= pair.Second.Lower));
        }
    });

    [Test]
    public void A_precision_that_rounding_forbids_ends_soon()
    {
        var explainer = AskCorpus("control/traffic_intersection.drn", "", "R{\"reward\"}max=? [ Cdiscount=0.99 ]");
        var result = explainer.WithPrecision(1e-12).WithTimeLimit(TimeSpan.FromSeconds(20)).Check();
        Assert.That(result.Stop != StopReason.TimeLimit && result.Optimum.RelativeWidth < 1e-6, result.ToString());
    }

    /// <summary>A small model beside a second module.</summary>
    internal static string Text(SmallMdp mdp, string beside)
    {
        var choices = mdp.States.SelectMany((own, state) => own.Select((choice, i) => (Head: $"[c{state}_{i}] s={state}", choice))).ToList();
        return $"""
            mdp
            module m s : [0..9];
            {string.Concat(choices.Select(item => $"{item.Head} -> {Branches(item.choice)};\n"))} endmodule
            module other {beside} endmodule
            rewards "r" {string.Concat(choices.Select(item => $"{item.Head} : {item.choice.Reward};"))} endrewards
            """;

        static string Branches(SmallChoice choice) => string.Join(
            " + ", choice.Branches.Select(branch => $"{branch.Weight}/{choice.Branches.Sum(other => other.Weight)}:(s'={branch.Target})"));
    }
}
