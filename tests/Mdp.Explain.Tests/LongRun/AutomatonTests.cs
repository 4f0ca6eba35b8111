using FsCheck.Fluent;
using Mdp.Solvers;

namespace Mdp.Explain.Tests;

public class AutomatonTests
{
    [Test]
    public void A_formula_has_probability_1_on_exactly_the_lassos_that_satisfy_it([Values(2, 4, 6, 8)] int operators) =>
        ForAll(Ltl.Any(operators).Zip(Lasso.Any.ArrayOf(6)), 100, input =>
    {
        var (formula, words) = input;
        var word = words[0];
        PathFormula[] atoms = [.. "abc".Select((name, bit) => PathFormula.Now(state => ((word.Letters[state[0]] >> bit) & 1) != 0, $"{name}"))];
        var probability = Quantity.ProbabilityOf(formula.ToFormula(atoms));
        foreach (var (index, own) in words.Index())
        {
            word = own;
            var value = Solver.Solve(word.ToModel(), index % 2 == 0 ? probability.Max() : probability.Min()).Value;
            Assert.That(value, Is.EqualTo(Interval.Point(formula.HoldsOn(word) ? 1 : 0)), $"{formula} on {word}");
        }
    });

    [TestCase("G F x=1", "")]
    [TestCase("(F G x=1) | (G F x=2)", "")]
    [TestCase("G (x=1 => (F x=2))", "phase: G (!(x=1) | (F x=2)); F x=2")]
    [TestCase("(F x=1) & (F G x=2)", "phase: F x=1; true")]
    public void The_memory_is_in_the_formulas_words_and_only_there_if_it_is_needed(string formula, string expected)
    {
        var model = PrismModel.Parse("mdp module m x : [0..2]; [] true -> 0.5:(x'=1) + 0.5:(x'=2); endmodule");
        var space = Solver.Solve(model, model.Property($"Pmax=? [ {formula} ]")).Space;
        var shown = space.Layout.Variables.Index().Skip(1).Where(memory => memory.Item.IsShown).Select(memory => $"{memory.Item.Name}: "
            + string.Join("; ", Enumerable.Range(0, space.Count)
                .Select(state => memory.Item.Format(space.ValuesOf(state)[memory.Index])).Distinct()));
        Assert.That(string.Join('\n', shown), Is.EqualTo(expected));
    }

    [Test]
    public void Many_responses_get_a_small_automaton_each()
    {
        var responses = string.Join(" & ", Enumerable.Range(0, 20).Select(i => $"(x={i} => (F x={i + 20}))"));
        const string Ring = "mdp module m x : [0..39]; [] true -> (x'=mod(x+1, 40)); endmodule";
        Assert.That(Ask(Ring, $"P>=1 [ G ({responses}) ]").Check().Holds, Is.True);
    }

    [TestCase("G F (x=0 & (X X X X X X X X X X X X X X X X X X X X X X X X X x=1))", "cases")]
    [TestCase("G (x=0 U (G (x=1 U (G (x=2 U (G (x=3 U (G (x=4 U (G (x=5 U (G (x=6 U (G (x=7 U (G (x=8 U (G x=9))))))))))))))))))", "more than")]
    public void A_formula_whose_automaton_is_too_large_is_refused(string formula, string cause) =>
        Assert.That(() => Ask("mdp module m x : [0..9]; [] true -> true; endmodule", $"Pmax=? [ {formula} ]"), Refusal(cause));
}
