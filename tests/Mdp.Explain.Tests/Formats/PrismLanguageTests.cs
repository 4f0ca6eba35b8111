namespace Mdp.Explain.Tests;

public class PrismLanguageTests
{
    [TestCase("X+2*3 = 13 & X-2-3 = 2 & -X^2 = 49 & 2*X^2 = 98")]
    [TestCase("X/2 = 3.5 & floor(X/2) = 3 & ceil(X/2) = 4 & round(X/2) = 4 & round(-X/2) = -3 & func(floor, X/2) = 3")]
    [TestCase("mod(-X, 3) = 2 & mod(X, 3) = 1 & pow(X, 2) = 49 & pow(X+2.0, 0.5) = 3 & log(X+1, 2) > 2.999 & log(X+1, 2) < 3.001")]
    [TestCase("min(X, 9, 3) = 3 & max(X, 2.5) = 7 & min(X) = 7 & (X>7 ? 1 : X>6 ? 2 : 3) = 2 & (X>6 ? 1 : 0.5) = 1")]
    [TestCase("!X=8 & (X=7 | X=1 & X=2) & (X=1 => X=2 => X=3) & (X=7 <=> X>=7) & (X<8) = (X>6) & X != 8 & X <= 7")]
    [TestCase("X*1000000000*1000000 > 2147483647 & X*1e-1 > .69")]
    [TestCase("(X=7 | pow(2, -X) > 0) & !(X=0 & mod(1, X-7) = 0) & !((X-7)/(X-7) < 1) & !((X-7)/(X-7) >= 1)")]
    public void An_expression_means_the_same_compiled_and_folded(string expression) => Assert.That(
        new[] { "v", "c" }.Select(name => Ask("dtmc const c = 7; module m v : [0..9] init 7; endmodule",
            $"P=? [ F {expression.Replace("X", name, StringComparison.Ordinal)} ]").Check().Optimum), Has.All.Matches(Near(1)));

    [TestCase("dtmc module m s : [0..3]; [] s=0 -> (s'=1); [] s=0 -> 0.5:(s'=2) + 0.5:(s'=3); endmodule", "P=? [ F s=2 ]", 0.25)]
    [TestCase("dtmc module m s : [0..2]; [a] s=0 -> (s'=1); [] s=0 -> (s'=2); endmodule rewards [a] true : 4; [] true : 1; s=0 : 10; endrewards",
        "R=? [ F s>0 ]", 12.5)]
    [TestCase("mdp module a x : bool; [go] !x -> 0.5:(x'=true) + 0.5:true; endmodule module b y : [0..2]; "
        + "[go] y=0 -> 0.2:(y'=1) + 0.8:(y'=2); endmodule",
        "Pmax=? [ F x & y=1 ]", 0.1)]
    [TestCase("mdp module a x : [0..1]; y : [0..1] init 1; [] x=0 -> (x'=y) & (y'=x); endmodule", "Pmin=? [ F x=1 & y=0 ]", 1)]
    [TestCase("global g : [0..2]; module a x : bool; [] !x -> (g'=g+1) & (x'=true); endmodule module b = a [x=y] endmodule", "Pmin=? [ F g=2 ]", 1)]
    [TestCase("const p = 1; const q = 3; module a x : [0..3]; [] x=0 & y=0 -> (x'=p); endmodule module b = a [x=y, y=x, p=q] endmodule",
        "Pmax=? [ F y=3 & x=0 ]", 1)]
    [TestCase("module a x : [0..2000000000]; b : bool; y : [0..5]; endmodule init x=1999999999 & !b & y*y=9 endinit",
        "Pmax=? [ F \"init\" & y=3 & \"deadlock\" ]", 1)]
    [TestCase("module a x : int init -2; [] x<3 -> (x'=x+1); endmodule rewards true : 1; endrewards rewards \"two\" true : 2; endrewards",
        "R{2}max=? [ F x=3 ]", 10)]
    [TestCase("module a step : [0..9]; [] step<9 -> 0.5:(step'=step+1) + 0.5:true; endmodule const T = 3;", "Pmax=? [ F<=T (step=3) ]", 0.125)]
    [TestCase("module a s : [0..3]; [] s=0 -> 0.333333:(s'=1) + 0.333333:(s'=2) + 0.333333:(s'=3); endmodule", "Pmax=? [ F s=1 ]", 1.0 / 3)]
    [TestCase("module a s : [0..3]; [] s=0 -> 0.9:(s'=1) + 0.1:(s'=2) + (1-0.9-0.1):(s'=3); endmodule", "Pmax=? [ F s=3 ]", 0)]
    public void A_model_has_its_value_under_every_engine(string model, string property, double value) => Assert.That(
        Enum.GetValues<Engine>().Where(engine => engine != Engine.Brtdp || property[0] == 'P').Select(
            engine => Ask(model, property).WithEngine(engine).Check().Optimum), Has.All.Matches(Near(value)));

    [TestCase("module m\n  s : [0..1]\n  [] true -> true;\nendmodule", "model:3:3: syntax error: expected ';'")]
    [TestCase("module m count : [0..1]; [] cuont=0 -> true; endmodule", "model:1:29: unknown name 'cuont'; did you mean 'count'?")]
    [TestCase("module m s : [0..1]; [] s+true>0 -> true; endmodule", "model:1:26: type error")]
    [TestCase("module m s : [0..1]; [] true -> (s'=s/1); endmodule", "must be an integer, but is a real number")]
    [TestCase("const a; const double b; const bool c; module m s : [0..a]; endmodule", "model:1:7: no value is given for the constants a, b, c")]
    [TestCase("formula f = g+1; formula g = f; module m s : [0..1]; endmodule", "'f' refers to itself")]
    [TestCase("const a = a; module m s : [0..a]; endmodule", "'a' refers to itself")]
    [TestCase("module m s : [0..1]; [] true -> 0,5:true + 0,5:true; endmodule", "decimal comma")]
    [TestCase("module m s : [0..1]; endmodule module n t : bool; [] true -> (s'=1); endmodule", "belongs to 'm'")]
    [TestCase("global s : [0..2]; module m [a] true -> (s'=1); endmodule module n [a] true -> (s'=2); endmodule", "both assign to 's'")]
    [TestCase("module m s : [0..1]; [a] true -> 2:true; endmodule module n [a] true -> 0.5:true; endmodule", "sum to 2, not 1, in the state (s=0)")]
    [TestCase("module m s : [0..1]; [] true -> 1.5:true + -0.5:true; endmodule", "-0.5 is not a probability")]
    [TestCase("module m s : [0..1]; [] mod(1, s)=0 -> true; endmodule", "model:1:25: mod needs a positive divisor, in the state (s=0)")]
    [TestCase("module m s : [0..9] init 9; [] pow(s, 30)>0 -> true; endmodule", "not an integer of at most 64 bits, in the state (s=9)")]
    [TestCase("module m s : int init 2147483647; [] true -> (s'=s+1); endmodule", "sets s to 2147483648, outside its range")]
    [TestCase("module m s : [0..1]; endmodule module n = m [a=b] endmodule", "must rename the variable 's'")]
    [TestCase("ctmc module m s : [0..1]; endmodule", "the model type ctmc is not supported")]
    [TestCase("module m s : clock; endmodule", "a clock variable is not supported")]
    [TestCase("module m s : [0..1]; endmodule system m endsystem", "endsystem block is not supported")]
    [TestCase("module m s : [0..1]; [] true -> [0.2,0.4]:true; endmodule", "an interval of probabilities is not supported")]
    public void A_faulty_model_is_refused_with_its_cause(string model, string message) =>
        Assert.That(() => Ask(model, "Pmax=? [ F s=1 ]").Check(), Refusal(message).And.Property("Place").Not.Null);

    [TestCase("P=? [ F s=2 ]", "an MDP needs Pmax=? or Pmin=?")]
    [TestCase("Pmax=? [ F \"gaol\" ]", "unknown label \"gaol\"; did you mean '\"goal\"'?")]
    [TestCase("Pmax=? [ F goal ]", "did you mean the label \"goal\"")]
    [TestCase("R{\"costs\"}max=? [ F s=2 ]", "did you mean 'cost'?")]
    [TestCase("P<=1.5 [ F s=2 ]", "between 0 and 1")]
    [TestCase("P<=0,5 [ F s=2 ]", "decimal comma")]
    [TestCase("Pmax=? [ F s=2 & F s=0 ]", "needs parentheses")]
    [TestCase("Pmax=? [ F[3,2] s=2 ]", "leaves no step")]
    [TestCase("Pmax=? [ X (F^{rew{\"cost\"}<=2} s=2) ]", "a reward bound in a formula with several")]
    [TestCase("Rmax=? [ G s=2 ]", "not co-safe")]
    [TestCase("Rmax=? [ F<=3 s=2 ]", "a bound in the path formula of a reward")]
    [TestCase("Rmax=? [ Cdiscount=1 ]", "above 0 and below 1")]
    [TestCase("filter(range, s)", "the filter range")]
    [TestCase("filter(forall, s)", "takes Booleans")]
    [TestCase("S=? [ s=2 ]", "an MDP needs Smax=? or Smin=?")]
    [TestCase("multi(Pmax=? [ F s=2 ], P>0 [ F s=0 ])", "the operator multi")]
    public void A_faulty_property_is_refused_with_its_cause(string property, string message) =>
        Assert.That(() => Ask(Samples.Prism, property), Refusal(message).And.Message.StartsWith("property:1:"));

    [TestCase("N = 3, p=0,5", "'p=0,5' has a decimal comma")]
    [TestCase("N=3,p=0.5,n=1", "no open constant 'n'; did you mean 'N'?")]
    [TestCase("N=2.5,p=0.5", "'N' needs an integer")]
    [TestCase("N=1:5,p=0.5", "a range of values is not supported")]
    [TestCase("N=3,N=4", "given twice")]
    public void A_faulty_constant_is_refused_with_its_cause(string constants, string message) =>
        Assert.That(() =>
            PrismModel.Parse("const N; const double p; module m s : [0..N]; endmodule", Constant.ParseList(constants)), Refusal(message));

    [TestCase("bad-initial", "bad-initial.prism:3:19: the initial value 8")]
    [TestCase("bad-range", "bad-range.prism:4:19: this update sets s to 4, outside its range [1..3], in the state (s=3)")]
    [TestCase("bad-weights", "bad-weights.prism:4:3: the probabilities sum to 1.25, not 1, in the state (s=1)")]
    public void A_pitfall_is_refused_by_every_engine(string name, string message)
    {
        var path = InCorpus($"pitfalls/{name}.prism");
        foreach (var engine in Enum.GetValues<Engine>())
        {
            Assert.That(() => AskCorpus(path, "", "Pmax=? [ F s=3 ]").WithEngine(engine).Check(), Refusal(message));
        }
    }

    [Test]
    public void A_product_past_32_bits_does_not_wrap_round() =>
        Assert.That(AskCorpus("pitfalls/bad-overflow.prism", "", "Pmax=? [ F s=0 ]").Check().Optimum, Near(1));

    [Test]
    public void Expanding_a_state_allocates_nothing()
    {
        var model = ModelFile.Load(LeasePath);
        var space = new Exploration(model, model.Property(LeaseProperty), new Budget());
        new BreadthFirstExplorer(space, new Budget()).Run();
        var (expander, batch) = (new StateExpander(space, new Budget()), new Expansions(space.Layout.Words));
        expander.Expand(0, space.Count, batch);

        var before = GC.GetAllocatedBytesForCurrentThread();
        expander.Expand(0, space.Count, batch);
        Assert.That(GC.GetAllocatedBytesForCurrentThread(), Is.EqualTo(before));
    }
}
