using FsCheck.Fluent;

namespace Mdp.Explain.Tests;

public class GeneratedModelTests
{
    [Test]
    public void One_command_and_one_reward_for_each_state_are_indexed([Values("", "a{0}")] string label)
    {
        const int States = 20_000;
        var states = Enumerable.Range(0, States).ToList();
        var model = PrismModel.Parse($"mdp module m s : [0..{States}];"
            + string.Concat(states.Select(i => $"[{label.Replace("{0}", $"{i}", StringComparison.Ordinal)}] s={i} -> 0.5:(s'={i + 1}) + 0.5:true;\n"))
            + $"endmodule rewards {string.Concat(states.Select(i => $"s={i} : {i % 2};"))} endrewards");
        Assert.That(Explainer.For(model).Property($"Rmax=? [ F s={States} ]").Check().Optimum, Near(States));
    }

    [Test]
    public void The_index_finds_the_guards_that_hold() => ForAll(Gen.Choose(0, int.MaxValue), 10, seed =>
    {
        var (random, scope) = (new Random(seed), new Scope());
        Variable[] variables = [new("x", 0, 9), new("y", 0, 9), Variable.Boolean("b")];
        variables.Index().ToList().ForEach(variable => scope.Define(variable.Item.Name, null, () => Expression.Read(variable.Item, variable.Index)));
        var guards = Enumerable.Range(0, 200).Select(_ => scope.Bind(ExpressionParser.ParseWhole(Guard(random, 3), "guard"))).ToList();
        var (index, found) = (new GuardIndex(guards, variables), new int[guards.Count]);
        foreach (var state in Enumerable.Range(0, 200).Select(i => new[] { i % 10, i / 10 % 10, i / 100 }))
        {
            Assert.That(found[..index.List(state, found)],
                Is.EqualTo(Enumerable.Range(0, guards.Count).Where(i => Interpreter.Evaluate(guards[i], state).IsTrue)));
        }

        foreach (var guard in guards.Take(40))
        {
            Assert.That(new InitialStates(guard, variables, new int?[3], new SourcePlace("init")).All()
                .Select(state => state[0] + (10 * state[1]) + (100 * state[2])).Order(),
                Is.EqualTo(Enumerable.Range(0, 200).Where(i => Interpreter.Evaluate(guard, [i % 10, i / 10 % 10, i / 100]).IsTrue)));
        }
    });

    [Test]
    public void Indexed_commands_still_wait_for_their_partners() => Assert.That(
        Ask($"mdp module m s : [0..600]; {string.Concat(Enumerable.Range(0, 600).Select(i => $"[go] s={i} -> (s'={i + 1});"))} endmodule "
            + "module n t : [0..400]; [go] t<400 -> (t'=t+1); endmodule", "Pmax=? [ F s=400 & \"deadlock\" ]").Check(),
        Has.Property("States").EqualTo(401).And.Property("Optimum").Matches(Near(1)));

    [TestCase("x+y+z=0", "x=0")]
    [TestCase("x=y & y=z & z=777", "x=777")]
    [TestCase("x*x=49 & y=2*x & z=x+y", "z=21")]
    public void An_init_block_with_one_solution_is_solved(string condition, string holds) => Assert.That(
        Ask($"mdp module m x : [0..1000000]; y : [0..1000000]; z : [0..1000000]; endmodule init {condition} endinit", $"Pmax=? [ F {holds} ]")
            .Check().Optimum, Near(1));

    private static string Guard(Random random, int depth) => random.Next(depth == 0 ? 4 : 9) switch
    {
        0 => random.GetItems(["b", "!b", "x+y=9", "x-2*y<1", "x*0.1+0.2=0.3*y", "mod(x,3)=1"], 1)[0],
        1 or 2 => $"{"xy"[random.Next(2)]}{random.GetItems(["=", "=", "!=", "<", "<=", ">", ">="], 1)[0]}{random.Next(10)}",
        3 => $"{random.Next(10)}{random.GetItems(["=", "<", "<=", ">", ">="], 1)[0]}x",
        4 => $"!({Guard(random, depth - 1)})",
        5 => $"({Guard(random, depth - 1)} | {Guard(random, depth - 1)})",
        _ => $"{Guard(random, depth - 1)} & {Guard(random, depth - 1)}",
    };
}
