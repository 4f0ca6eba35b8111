namespace Mdp.Explain.Tests;

/// <summary>Each form in Storm's grammar of properties is answered, or refused by name.</summary>
public class StormGrammarTests
{
    /// <summary>Each step moves on with probability 1/2, takes 1 of "first" and 2 of "cost".</summary>
    private const string Line = """
        mdp
        const K = 2;
        module m x : [0..3]; [go] x<3 -> 0.5:(x'=x+1) + 0.5:true; endmodule
        label "two" = x=2;
        rewards "first" [go] true : 1; endrewards
        rewards "cost" [go] true : 2; endrewards
        """;

    [TestCase("F steps<=2 x=2", 0.25)]
    [TestCase("F time<=K \"two\"", 0.25)]
    [TestCase("Fsteps<3 x=2", 0.25)]
    [TestCase("F steps=2 x=2", 0.25)]
    [TestCase("F time[2,3] (x=2)", 0.5)]
    [TestCase("F>=2,<=3 x=2", 0.5)]
    [TestCase("F rew{\"cost\"}<=5 x=2", 0.25)]
    [TestCase("F {\"cost\"}<=5 x=2", 0.25)]
    [TestCase("F rew<=3 x=2", 0.5)]
    [TestCase("x<2 Urew{\"cost\"}<=6 x=2", 0.5)]
    [TestCase("x<2 Urew<=2 x=2", 0.25)]
    [TestCase("x<2 U{\"cost\"}<6 x=2", 0.25)]
    [TestCase("F rew{\"cost\"}<=6,steps<=2 x=2", 0.25)]
    [TestCase("F{rew{\"cost\"}<=6,time>=3} x=2", 0.375)]
    [TestCase("F^{{\"cost\"}<=6,<=2} x=2", 0.25)]
    [TestCase("F{<=2} x=2", 0.25)]
    [TestCase("! X x=1", 0.5)]
    [TestCase("! X x=1 U x=1", 0)]
    [TestCase("F<=2 exactlyOneOf(x=2, x=3, x>2)", 0.25)]
    [TestCase("F<=1 atLeastOneOf(x=1, x>0)", 0.5)]
    [TestCase("G<=1 atMostOneOf(x=1, x>0)", 0.5)]
    [TestCase("F<=2 2*x%3 = 4", 0.25)]
    public void A_path_formula_has_its_value(string path, double value) =>
        Assert.That(Ask(Line, $"Pmax=? [ {path} ]").Check().Optimum, Near(value));

    [TestCase("R{\"cost\"}max=? [ C<=2discount=0.5 ]", 3)]
    [TestCase("Rmin=? [C<3discount=(0.25)]", 1.25)]
    [TestCase("Rmin=? [ C steps<=2 discount=1 ]", 2)]
    [TestCase("Rmin=? [ Ctime<=3 ]", 3)]
    [TestCase("Rmin=? [ C^{steps<=3,<=2} ]", 2)]
    [TestCase("Rmin=? [ C<=2 {x=0} ]", 2)]
    [TestCase("Rmin=? [ C {x=2} ]", 2)]
    [TestCase("T min=? [ F x=3 ]", 6)]
    [TestCase("filter(values, Tmax=? [F\"two\" | x=3], \"init\")", 4)]
    public void A_reward_has_its_value(string property, double value) => Assert.That(Ask(Line, property).Check().Optimum, Near(value));

    [TestCase("Tmin<=3*K+1 [ F x=3 ]", true)]
    [TestCase("T<max(K, 5) [ F x=3 ]", false)]
    [TestCase("P>(K>1 ? 0.2 : 0.3) [ F<=2 x=2 ]", true)]
    [TestCase("R>=-1 [ C<=2 ]", true)]
    [TestCase("E [ F x=3 ] & A [ G x<4 ] & !A [ G x<3 ] & !E [ x=0 U x=2 ]", true)]
    [TestCase("filter(forall, x=2 => A [ X x>=2 ])", true)]
    [TestCase("A [ F<=5 x=1 ]", false)]
    public void A_claim_has_its_verdict(string property, bool holds) => Assert.That(Ask(Line, property).Check().Holds, Is.EqualTo(holds));

    [TestCase("F time<=0", 1)]
    [TestCase("F time=2 & steps", 0)]
    [TestCase("F time<=1 time=2", 0)]
    [TestCase("F time<=2 (time=2)", 1)]
    [TestCase("time<2 U time=2", 1)]
    [TestCase("F<=T T<3 & Ftime=0 & A=1", 1)]
    public void A_model_may_use_storms_words_as_names(string path, double value) => Assert.That(
        Ask("dtmc const T = 1; const Ftime = 0; const A = 1; module m time : [0..2]; steps : bool; [] time<2 -> (time'=time+1); endmodule",
            $"P=? [ {path} ]").Check().Optimum, Near(value));

    [TestCase("Rmax=? [ Crew<8discount=(0.5) ]", "a cumulative reward up to a bound on another reward")]
    [TestCase("Rmax=? [ C{\"cost\"}<=8 ]", "a cumulative reward up to a bound on another reward")]
    [TestCase("Pmax=? [ F rew{\"cost\"} x=1 ]", "expected a bound")]
    [TestCase("Rmax=? [ C>=3 ]", "no lower bound")]
    [TestCase("Rmax=? [ F x=3 || F x=1 ]", "a conditional")]
    [TestCase("Rmax=? [ C || F x=1 ]", "a conditional")]
    [TestCase("Pmax=? [ HOA: {\"a.hoa\", \"p\" -> x=1} ]", "an automaton (HOA)")]
    [TestCase("Pmax=? [ multi(F<=2 x=1, F rew<=3 x=2) ]", "several bounded parts")]
    [TestCase("multilex(Pmax=? [ F x=1 ], Rmin=? [ F x=3 ])", "several objectives")]
    [TestCase("quantile(min B, Pmax>0.5 [ F rew<=B x=3 ])", "a quantile")]
    [TestCase("<<1, second>> Pmax=? [ F x=3 ]", "a coalition")]
    [TestCase("filter(argmin, Pmax=? [ F x=3 ], true)", "the filter argmin")]
    [TestCase("Pmax=? [ X x=1 | F x=2 ]", "needs parentheses")]
    [TestCase("Pmax=? [ x=0 U x=1 U x=2 ]", "a second U needs parentheses")]
    [TestCase("const int k = 2; Pmax=? [ F<=k x=3 ]", "put it in a properties file")]
    [TestCase("A [ F x=3 ]", "P>=1 asks the same, except for runs of probability 0")]
    [TestCase("E [ G x=0 ]", "Pmax>0 asks the same")]
    public void What_is_not_answered_is_refused_by_name(string property, string message) =>
        Assert.That(() => Ask(Line, property), Refusal(message).And.Message.StartsWith("property:1:"));

    [Test]
    public void A_properties_file_needs_no_semicolons()
    {
        using var scratch = new Scratch();
        var file = ModelFile.LoadWithProperties(scratch.Write("m.prism", Line),
            scratch.Write("m.props", "const int k = 2\n\"a\": Pmax=? [ F<=k x=2 ]\nquantile(B, Pmax>0.5 [ F rew<=B x=3 ])\nTmin=? [ F x=k ]"));
        Assert.That(new[] { "a", "3" }.Select(name => Math.Round(Explainer.For(file).Property(name).Check().Optimum.Lower, 4)),
            Is.EqualTo([0.25, 4]));
    }
}
