using FsCheck;
using FsCheck.Fluent;
using Mdp.Search;
using Mdp.Solvers;
using Interval = Mdp.Core.Interval;

namespace Mdp.Explain.Tests;

/// <summary>Errors between intervals, against the definition at many points of each.</summary>
public class ToleranceTests
{
    [Test]
    public void The_error_of_an_interval_is_the_greatest_at_any_of_its_points([Values] ErrorMeasure measure, [Values] bool maximise,
        [Values] bool betterIsFree) => ForAll(Cases(measure, maximise, betterIsFree).Zip(Intervals(0, 100)), 60, input =>
    {
        var (tolerance, value) = input;
        Assert.That(tolerance.ErrorOf(value), Is.EqualTo(Errors(tolerance, value).Max()).Within(1e-12));
    });

    [Test]
    public void A_proof_rules_out_no_value_that_is_within_the_error_of_some_reference([Values] ErrorMeasure measure, [Values] bool maximise,
        [Values] bool betterIsFree)
    {
        var space = SpaceOf(maximise);
        ForAll(Cases(measure, maximise, betterIsFree).Zip(Intervals(0, 100)), 200, input =>
        {
            var (tolerance, value) = input;
            var isRuledOut = new MeetingTolerance(tolerance, space).RulesOut(value, isClosed: true);
            Assert.That(isRuledOut && Errors(tolerance, value).Min() <= tolerance.Error, Is.False);
        });
    }

    [Test]
    public void The_search_and_the_proof_draw_the_line_at_the_same_value([Values] ErrorMeasure measure, [Values] bool maximise)
    {
        var space = SpaceOf(maximise);
        var tolerance = new Tolerance(space.Goal, Interval.Point(0.5), 0.1) { Measure = measure, Random = Interval.Point(maximise ? 0.3 : 0.7) };
        var distance = measure switch { ErrorMeasure.Absolute => 0.1, ErrorMeasure.Relative => 0.05, _ => 0.02 };
        var worst = maximise ? 0.5 - distance : 0.5 + distance;
        Assert.That(tolerance.WorstValue(), Is.EqualTo(worst).Within(1e-15));
        Assert.That(new MeetingTolerance(tolerance, space).Threshold, Is.EqualTo(maximise ? worst : -worst).Within(1e-13));
    }

    /// <summary>Random play achieves 1/2, and the best strategy 1.</summary>
    [TestCase("<=0.9", false, false)]
    [TestCase("<=0.4", false, true)]
    [TestCase("<=1", null, true)]
    [TestCase("max>=0.4", true, false)]
    public void A_bound_says_what_verdict_a_tree_needs_and_whether_its_error_counts(string bound, bool? verdict, bool aimsAtError)
    {
        var tolerance = TreeProblem.From(Solve($"P{bound} [ F s=1 ]")).Tolerance;
        Assert.That((tolerance.RequiredVerdict, tolerance.AimsAtError), Is.EqualTo((verdict, aimsAtError)));
    }

    [Test]
    public void Only_an_infinite_value_is_near_an_infinite_reference([Values(double.PositiveInfinity, double.NegativeInfinity)] double infinity)
    {
        var space = SpaceOf(maximise: true);
        var tolerance = new Tolerance(space.Goal, Interval.Point(infinity), 0.5);
        var requirement = new MeetingTolerance(tolerance, space);
        Interval[] values = [Interval.Point(infinity), new(-1e300, 1e300)];
        Assert.That(values.Select(tolerance.ErrorOf), Is.EqualTo([0, double.PositiveInfinity]));
        Assert.That(values.Select(value => requirement.RulesOut(value, isClosed: true)), Is.EqualTo([false, true]));
    }

    private static Solution Solve(string property)
    {
        var model = PrismModel.Parse("mdp module m s : [0..2]; [win] s=0 -> (s'=1); [lose] s=0 -> (s'=2); endmodule");
        return Solver.Solve(model, model.Property(property));
    }

    private static StateSpace SpaceOf(bool maximise) => Solve($"P{(maximise ? "max" : "min")}=? [ F s=1 ]").Space;

    private static Gen<Interval> Intervals(int least, int most) =>
        from lower in Gen.Choose(least, most)
        from width in Gen.Elements(0, 0, 1, 5)
        select new Interval(lower / 100.0, Math.Min(most, lower + width) / 100.0);

    private static Gen<Tolerance> Cases(ErrorMeasure measure, bool maximise, bool betterIsFree) =>
        from reference in Intervals(40, 60)
        from random in maximise ? Intervals(0, 30) : Intervals(70, 100)
        from error in Gen.Elements(0.01, 0.1, 0.5)
        let goal = new Goal(maximise ? Direction.Max : Direction.Min, new ReachProbability())
        select new Tolerance(goal, reference, error) { Measure = measure, Random = random, BetterIsFree = betterIsFree };

    private static IEnumerable<double> Points(Interval interval) =>
        Enumerable.Range(0, 6).Select(step => interval.Lower + (interval.Width * step / 5));

    private static IEnumerable<double> Errors(Tolerance tolerance, Interval values) =>
        from reference in Points(tolerance.Reference)
        from random in Points(tolerance.Random)
        from value in Points(values)
        let loss = tolerance.Goal.Maximise ? reference - value : value - reference
        let scale = tolerance.Measure switch { ErrorMeasure.Absolute => 1, ErrorMeasure.Relative => reference, _ => Math.Abs(reference - random) }
        select (tolerance.BetterIsFree ? Math.Max(0, loss) : Math.Abs(loss)) / scale;
}
