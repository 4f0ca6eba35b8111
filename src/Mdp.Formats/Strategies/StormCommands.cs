using System.Text.RegularExpressions;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>
/// Compares the commands and edges that a scheduler of Storm quotes with the model's. Storm rewrites their text, so they are compared
/// by what they do in a state.
/// </summary>
internal sealed partial class StormCommands(ModelContents model)
{
    /// <summary>Storm may round a probability when it prints it, so two count as equal if they agree in this many digits.</summary>
    private const int ComparedDigits = 9;

    private readonly Dictionary<ModuleCommand, Rule> rules = model.Rules.ToDictionary(rule => rule.Command);

    public static string? ModuleOf(JsonValue quoted) => (quoted.Find("module") ?? quoted.Find("automaton"))?.Text;

    public static bool HasUpdates(JsonValue quoted) =>
        ModuleOf(quoted) is not null && (quoted.Find("updates") ?? quoted.Find("destinations")) is not null;

    /// <summary>Whether a choice's command of the quoted one's module does what that does.</summary>
    public bool IsPartOf(ChoiceKind kind, JsonValue quoted, int[] state)
    {
        var own = rules[kind.Commands.First(command => command.Module == ModuleOf(quoted))];
        lock (model.Scope)
        {
            model.Scope.RestartCount();
            var theirs = quoted.Find("updates") is { } updates
                ? own with { Outcomes = [.. updates.Items.Select(BindUpdate)] }
                : model.Automata.First(automaton => automaton.Name == own.Command.Module).BindQuotedEdge(quoted);
            return theirs.Command.Label == own.Command.Label && AreSame(EffectsOf(theirs, state), EffectsOf(own, state));
        }
    }

    /// <summary>A fraction, which Storm prints without spaces or parentheses.</summary>
    [GeneratedRegex(@"\b\d+/\d+")]
    private static partial Regex Fraction();

    /// <summary>Whether both have the same effects, in any order.</summary>
    private static bool AreSame(List<Effect> first, List<Effect> second) =>
        first.Count == second.Count && first.TrueForAll(effect => first.Count(effect.IsSameAs) == second.Count(effect.IsSameAs));

    private List<Effect> EffectsOf(Rule rule, int[] state)
    {
        var effects = new List<Effect>();
        foreach (var outcome in Composition.Of([rule], model.Network!).Where(outcome => Evaluate(outcome.Weight).Real > 0))
        {
            var successor = Array.ConvertAll(state, value => (long)value);
            foreach (var assignment in outcome.Assignments.Where(assignment => assignment.Target.Operator == Operator.Variable))
            {
                successor[assignment.Target.Index] = Evaluate(assignment.Value).Whole;
            }

            effects.Add(new Effect(Numbers.Round(Evaluate(outcome.Weight).Real, ComparedDigits), successor));
        }

        return effects;

        Value Evaluate(Expression expression) => Interpreter.Evaluate(model.InState(expression), state);
    }

    /// <summary>Cuts a result such as <c>(x' = 1) &amp; (y' = x)</c> at the primes.</summary>
    private Outcome BindUpdate(JsonValue update)
    {
        var result = update["result"];
        var pieces = result.Text.Split('\'');
        var assignments = pieces.Zip(pieces.Skip(1), (before, after) =>
        {
            var target = before[(before.LastIndexOf('(') + 1)..];
            var value = after[..Math.Max(0, after.LastIndexOf(')'))].TrimStart(' ', '=');
            return new Assignment(Bind(target, result), Bind(value, result), result.Place);
        });
        return new Outcome(Bind(update["prob"].Text, update), [.. assignments]);
    }

    private Expression Bind(string text, JsonValue where)
    {
        try
        {
            return model.Scope.Bind(ExpressionParser.ParseWhole(Fraction().Replace(text, "($0)"), "expression", percent: Operator.Modulo));
        }
        catch (InputException error)
        {
            throw StrategyTable.OfAnotherModel($"in '{text}', {error.Cause}", where.Place);
        }
    }

    private sealed record Effect(double Probability, long[] Successor)
    {
        public bool IsSameAs(Effect other) => Probability == other.Probability && Successor.AsSpan().SequenceEqual(other.Successor);
    }
}
