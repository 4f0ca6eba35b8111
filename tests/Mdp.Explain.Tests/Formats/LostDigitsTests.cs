using System.Globalization;
using FsCheck;
using FsCheck.Fluent;
using Interval = Mdp.Core.Interval;

namespace Mdp.Explain.Tests;

/// <summary>Weights, rewards and bounds in which a subtraction loses digits.</summary>
public class LostDigitsTests
{
    private static Variable[] OneVariable => [new Variable("x", -20_000, 20_000)];

    private static Gen<string> Leaves =>
        Gen.Elements("x", "x/10000", "(x-9954.0)", "0.9955", "1", "0.1", "0.3", "3", "1e-20", "1/3", "9955.000000001", "(1-x/10000)", "0.0045");

    [Test]
    public void Compiled_code_is_within_the_promised_ulps_of_the_exact_value() =>
        ForAll(Expressions(depth: 3).Zip(Gen.Elements(9955, 0, 1, -7, 10_000, 9954)), 600, pair =>
        {
            var expression = Bind(pair.Item1);
            var exact = Interpreter.Evaluate(expression, [pair.Item2]).Real;
            var compiled = new CompiledExpression(expression, OneVariable).Evaluate([pair.Item2]);
            var tolerance = double.IsFinite(exact) ? Rounding.InputUlps * Rounding.Ulp * Math.Abs(exact) : 0;
            Assert.That(compiled, Is.EqualTo(exact).Within(tolerance), pair.Item1);
        });

    [Test]
    public void Compiled_comparisons_and_roundings_are_exact() =>
        ForAll(Expressions(depth: 2).Two().Zip(Gen.Elements(9955, 0, 3, 10_000)), 200, input =>
        {
            var ((left, right), x) = input;
            foreach (var text in new[] { $"{left} <= {right}", $"{left} = {right}", $"floor({left})", $"ceil({left})", $"round({right})" })
            {
                var expression = Bind(text);
                Assert.That(Outcome(() => new CompiledExpression(expression, OneVariable).Evaluate([x])),
                    Is.EqualTo(Outcome(() => Interpreter.Evaluate(expression, [x]).Real)), text);
            }
        });

    [Test]
    public void A_range_holds_the_exact_value_at_each_point_in_it() =>
        ForAll(Expressions(depth: 3).Zip(Gen.Elements(9953, -2, 0)), 400, pair =>
        {
            var expression = Bind(pair.Item1);
            var range = RangeAnalysis.Of(expression, [new ValueRange(pair.Item2, pair.Item2 + 3)]);
            var values = Enumerable.Range(pair.Item2, 4).Select(x => Interpreter.Evaluate(expression, [x]).Real).Where(double.IsFinite);
            Assert.That(values, Is.All.InRange(range.Lower, range.Upper), pair.Item1);
        });

    // The expected values are from Python's decimal module, with 60 digits.
    [TestCase("log(1+x/1e13, 2)", 1.4362029124900931e-9)]
    [TestCase("1 - pow(1-1e-12, x)", 9.9549999504539652e-9)]
    [TestCase("1 - pow(0.5, x/1e12)", 6.9002801586673223e-9)]
    [TestCase("pow(0.9999, x*100)", 5.8052707789724148e-44)]
    [TestCase("log(x, 10) - log(9954.9999, 10)", 4.3625764348020095e-9)]
    [TestCase("pow(x, 0.5) * pow(x, 0.5) - x", 0)]
    public void Roots_and_logarithms_keep_their_digits(string text, double value) => Assert.That(
        new[] { text, text.Replace("x", "9955", StringComparison.Ordinal) }
            .Select(own => new CompiledExpression(Bind(own), OneVariable).Evaluate([9955])),
        Is.All.EqualTo(value).Within(1e-15 * value));

    [Test]
    public void Pi_and_e_round_to_the_runtimes() => Assert.That((Irrationals.Pi.ToDouble(), Irrationals.E.ToDouble()), Is.EqualTo((Math.PI, Math.E)));

    [TestCase("1-x/10000", "0.0045")]
    [TestCase("(1-x/10000)*10 - 0.0405", "0.0045")]
    [TestCase("rest", "1-0.9955")]
    [TestCase("1 - pow(x/10000, 2)", "0.00897975")]
    public void A_weight_gives_an_interval_that_holds_what_is_written(string weight, string value)
    {
        var model = $"dtmc formula rest = 1 - 0.0001*x; module m x : [0..10000] init 9955; s : [0..2]; "
            + $"[] s=0 -> ({weight}):(s'=1) + (1-({weight})):(s'=2); endmodule";
        using (Assert.EnterMultipleScope())
        {
            Assert.That(Ask(model, "P=? [ F s=1 ]").Check().Optimum, Encloses(value));
            Assert.That(new[] { ">=", "<=" }.Select(relation => Ask(model, $"P{relation}{value} [ F s=1 ]").Check().Holds), Has.None.False);
        }
    }

    [TestCase(0)]
    [TestCase(100)]
    public void A_state_reward_and_an_action_reward_may_cancel(int moreItems)
    {
        var more = string.Concat(Enumerable.Range(0, moreItems).Select(i => $"x={i} : 1; "));
        var model = "mdp module m x : [0..10000] init 9955; s : bool; [go] !s -> (s'=true); endmodule "
            + $"rewards {more} true : 100000.1*x; !s : 0.2; [go] true : -100000.1*x; endrewards";
        Assert.That(Ask(model, "Rmax=? [ F s ]").Check().Optimum, Encloses("0.2"));
    }

    [Test]
    public void The_rewards_of_a_jani_edges_branches_may_cancel()
    {
        var edge = Jani.Edge(Jani.Op("=", "x", 0), null,
            Jani.Branch(0.1, Jani.Set("x", 1), Jani.Set("t", 9000000.1)), Jani.Branch(0.9, Jani.Set("x", 1), Jani.Set("t", -1000000)));
        var model = Jani.Model(Jani.Automaton("A", edge), Jani.Var("t", "real", 0, isTransient: true));
        Assert.That(Jani.Ask(model, "Rmax=? [ F x=1 ]").Check().Optimum, Encloses("0.01"));
    }

    [TestCase("1000000.1", "-1000000", "0.1")]
    [TestCase("1/3", "-333333/1000000", "1/3000000")]
    public void The_rewards_of_an_explicit_file_may_cancel(string ofState, string ofChoice, string value)
    {
        using var scratch = new Scratch();
        var huge = new string('0', 400);
        var path = scratch.Write("m.drn", $"@type: MDP\n@reward_models\nr\n@nr_states\n2\n@model\nstate 0 [{ofState}] init\n"
            + $"action 0 [{ofChoice}]\n1 : 1{huge}/1{huge}\nstate 1 [0] goal\n");
        Assert.That(Explainer.For(ModelFile.Load(path)).Property("Rmax=? [ F \"goal\" ]").Check().Optimum, Encloses(value));
    }

    [TestCase("P>1-1e-30 [ F s>0 ]", true)]
    [TestCase("P<=1-1e-30 [ F s>0 ]", false)]
    [TestCase("P>=1-1e-30 [ F s=1 ]", null)]
    [TestCase("P>=1 [ F s=1 ]", false)]
    public void A_bound_between_two_doubles_is_not_taken_for_either(string property, bool? holds) =>
        Assert.That(Ask("dtmc module m s : [0..2]; [] s=0 -> 1-1e-40:(s'=1) + 1e-40:(s'=2); endmodule", property).Check().Holds, Is.EqualTo(holds));

    [Test]
    public void A_discount_near_1_keeps_its_distance_from_it() => Assert.That(
        Ask("dtmc module m s : bool; endmodule rewards true : 1; endrewards", "R=? [ Cdiscount=1-1/3e12 ]").Check().Optimum, Encloses("3e12"));

    [TestCase(9955, 10_000)]
    [TestCase(999_999, 1_000_000)]
    [TestCase(2999, 3000)]
    [TestCase(999_999_999_999, 1_000_000_000_000)]
    public void A_hosts_difference_counts_as_what_it_meant(long part, long whole)
    {
        var share = (double)part / whole;
        var model = new RecordModel<int>(0, state => state > 0 ? [] : [Choice.Random("go", (1 - share, 1), (share, 2))]);
        Assert.That(Explainer.For(model).Property(model.Eventually(state => state == 1)).Check().Optimum, Encloses($"{whole - part}/{whole}"));
    }

    [Test]
    public void A_hosts_weight_that_is_no_short_number_stays_as_it_is()
    {
        var weights = Enumerable.Range(1, 60).SelectMany(k => new[] { Math.ScaleB(1, -k), Math.Exp(-k / 2.0), Math.ScaleB(3, -k - 2) });
        Assert.That(weights.Where(weight => weight > RoundingResidue.Greatest), Is.All.Matches<double>(weight =>
        {
            double[] choice = [weight, 1 - weight];
            RoundingResidue.Remove(choice);
            return choice[0] == weight;
        }));
    }

    private static Gen<string> Expressions(int depth)
    {
        if (depth == 0)
        {
            return Leaves;
        }

        var forms = Gen.Elements("({0}+{1})", "({0}-{1})", "({0}-{1})", "({0}*{1})", "({0}/{1})", "min({0},{1})", "max({0},{1})", "(-{0})",
            "pow(1.0*{0},2)", "pow(1.0*{0},-3)", "pow(1-1e-9*{0},x)", "pow({0},0.5)", "log({0},2)", "({0}<{1} ? {1} : {0})", "{0}");
        return forms.Zip(Expressions(depth - 1).Two())
            .Select(parts => string.Format(CultureInfo.InvariantCulture, parts.Item1, parts.Item2.Item1, parts.Item2.Item2));
    }

    private static Expression Bind(string text)
    {
        var scope = new Scope();
        scope.Define("x", null, () => Expression.Read(OneVariable[0], 0));
        return scope.Bind(ExpressionParser.ParseWhole(text, "test"));
    }

    /// <summary>Null for a fault.</summary>
    private static double? Outcome(Func<double> evaluate)
    {
        try
        {
            return evaluate();
        }
        catch (InputException)
        {
            return null;
        }
    }

    /// <summary>A narrow interval that holds a constant, in exact arithmetic.</summary>
    private static NUnit.Framework.Constraints.PredicateConstraint<Interval> Encloses(string constant)
    {
        var value = Bind(constant).Value.ToRatio()!;
        return new(interval => Ratio.Of(interval.Lower).CompareTo(value) <= 0 && Ratio.Of(interval.Upper).CompareTo(value) >= 0
            && interval.RelativeWidth < 1e-6);
    }
}
