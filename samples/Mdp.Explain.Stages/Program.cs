using Mdp.Core;
using Mdp.Importance;
using Mdp.Learning;
using Mdp.Solvers;

var model = Rover.Model;
var objective = model.ProbabilityOf(s => s.Distance == 12).Max();

// Step 1: the optimum, and the strategy that plays every optimal choice.
var optimum = Solver.ValueIteration(model, objective);
var strategy = LiberalStrategy.From(optimum);

// Step 2: how much each state matters to that strategy.
var importance = ImportanceSampler.Estimate(strategy.Chain);

// Step 3: the smallest tree of C4.5 that is proven to lose at most 1%.
var tree = C45.LearnSmallest(SampleTable.From(importance), trees => trees.Select(Passes));
Console.WriteLine(tree);

bool Passes(DecisionTree candidate) => Solver.Evaluate(optimum, candidate.ToStrategy()).Value.Lower >= 0.99 * optimum.Value.Upper;

// Driving on a low battery may strand the rover, and while it charges a storm may come.
internal sealed record Rover(int Distance, int Battery, bool Lost)
{
    public static RecordModel<Rover> Model => new(new Rover(0, 6, false), s => s.Lost || s.Distance == 12 ? [] :
    [
        Choice.Random("drive", (Risk(s), s with { Lost = true }), (1 - Risk(s), new Rover(s.Distance + 1, Math.Max(s.Battery - 1, 0), false))),
        Choice.Random("charge", (0.05, s with { Lost = true }), (0.95, s with { Battery = 6 })),
    ]);

    private static double Risk(Rover s) => s.Battery > 2 ? 0.01 : 0.3;
}
