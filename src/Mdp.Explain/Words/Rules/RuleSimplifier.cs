using System.Numerics;
using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Explain;

/// <summary>Makes rules shorter without changing which choices they match.</summary>
/// <param name="commands">The model's commands.</param>
/// <param name="evidence">What occurs in the reachable states, where that is known.</param>
internal sealed class RuleSimplifier(IReadOnlyList<ModuleCommand> commands, Evidence? evidence)
{
    /// <summary>"Everything but" is replaced by a list of at most this many names.</summary>
    private const int MostNames = 4;

    /// <summary>Drops what follows from the meaning of the tests alone.</summary>
    public List<Rule> Tidy(IEnumerable<Rule> rules) => [.. rules.Select(rule => rule with
    {
        Literals = [.. rule.Literals.Distinct().Where(literal => !rule.Literals.Any(other => other != literal && Implies(other, literal)))],
    })];

    /// <summary>Names choices by what they are, and drops the conditions and the rules that make no difference in any reachable state.</summary>
    public List<Rule> Simplify(List<Rule> rules)
    {
        if (evidence is null)
        {
            return rules;
        }

        var simple = rules.SelectMany(ByName).ToList();
        for (var i = 0; i < simple.Count; i++)
        {
            simple[i] = Shortened(simple[i], Matched(simple.Where(rule => rule.Takes == simple[i].Takes)));
        }

        foreach (var rule in simple.OrderByDescending(rule => rule.Effort).ToList())
        {
            simple.RemoveAll(own => ReferenceEquals(own, rule)
                && IsWithin(Matched([rule]), Matched(simple.Where(other => other.Takes == rule.Takes && !ReferenceEquals(other, rule)))));
        }

        return [.. simple.Select(rule => WithCopies(rule, simple)).DistinctBy(rule => (rule.Takes, string.Join(',', rule.Literals)))];
    }

    /// <summary>A rule for a command and all its copies, if each of them has the same one.</summary>
    private Rule WithCopies(Rule rule, List<Rule> all)
    {
        if (rule.OfChoice.ToList() is not [{ Holds: true, Test: CommandTest { Copies: false } own }] || CommandsOf(own) is not [var command])
        {
            return rule;
        }

        var family = new CommandTest(command.CopyOf ?? command.Module, command.Number, Copies: true);
        var isShared = CommandsOf(family) is [_, _, ..] copies && copies.TrueForAll(copy => all.Exists(other => other.Takes == rule.Takes
            && other.OfChoice.SequenceEqual([new Literal(new CommandTest(copy.Module, copy.Number), true)])
            && other.Conditions.SequenceEqual(rule.Conditions)));
        return isShared ? rule with { Literals = [new(family, true), .. rule.Conditions] } : rule;
    }

    private static bool IsUnlabelled(ModuleCommand command) => command is { Label: null, Line: > 0 };

    private static bool IsWithin(BigInteger cases, BigInteger others) => (cases & others) == cases;

    private BigInteger Matched(IEnumerable<Rule> rules) => rules.Aggregate(BigInteger.Zero, (all, rule) => all | evidence!.Matching(rule.Literals));

    private Rule Shortened(Rule rule, BigInteger allowed)
    {
        // The last name stays: "everything" would be true, and say less.
        foreach (var literal in rule.Conditions.Concat(rule.OfChoice.OrderBy(own => own.Holds).SkipLast(1)).ToList())
        {
            var shorter = rule with { Literals = [.. rule.Literals.Where(other => other != literal)] };
            rule = IsWithin(Matched([shorter]), allowed) ? shorter : rule;
        }

        return rule;
    }

    /// <summary>
    /// One rule for each label or command that a rule is about, if those are few. A command and its copies may need different conditions.
    /// </summary>
    private IEnumerable<Rule> ByName(Rule rule)
    {
        var matched = Matched([rule]);
        if (rule.OfChoice.ToList() is [{ Holds: true, Test: not CommandTest { Copies: true } }] || matched.IsZero)
        {
            return [rule];
        }

        var named = new List<Rule>();
        var left = matched;
        foreach (var test in NamesOf(evidence!.KindsOf(matched)))
        {
            var narrower = rule with { Literals = [new(test, true), .. rule.Conditions] };
            if (!left.IsZero && named.Count < MostNames && Matched([narrower]) is var own && IsWithin(own, matched) && !(own & left).IsZero)
            {
                named.Add(narrower);
                left &= ~own;
            }
        }

        return left.IsZero ? named : [rule];
    }

    private static IEnumerable<TreeTest> NamesOf(List<ChoiceKind> kinds) => kinds
        .Where(kind => kind.Label is not null).Select(TreeTest (kind) => new ActionTest(kind.Label!))
        .Concat(kinds.SelectMany(kind => kind.Commands).Select(command => new CommandTest(command.Module, command.Number))).Distinct();

    private bool Implies(Literal known, Literal asked) => (known.Test, asked.Test) switch
    {
        (VariableTest a, VariableTest b) =>
            a.Variable == b.Variable && known.Holds == asked.Holds && (known.Holds ? a.AtMost <= b.AtMost : a.AtMost >= b.AtMost),
        _ => known.Holds && !asked.Holds && known.Test != asked.Test && Exclude(known.Test, asked.Test),
    };

    private List<ModuleCommand> CommandsOf(TreeTest test) => [.. commands.Where(command => test.HoldsFor(new ChoiceKind(null, command)))];

    /// <summary>Whether no choice passes both tests. A choice has one label, and one without a label has one command.</summary>
    private bool Exclude(TreeTest a, TreeTest b) => (a, b) switch
    {
        (ActionTest, ActionTest) => true,
        (ActionTest action, CommandTest) =>
            CommandsOf(b) is [_, ..] own && own.TrueForAll(command => command.Renaming is not null && command.Label != action.Action),
        (CommandTest, ActionTest) => Exclude(b, a),
        (CommandTest { Copies: false } x, CommandTest { Copies: false } y) when x.Module == y.Module => true,
        (CommandTest, CommandTest or ModuleTest) => CommandsOf(a) is [_, ..] own
            && own.TrueForAll(command => command.Renaming is not null && IsUnlabelled(command) && !b.HoldsFor(new ChoiceKind(null, command))),
        _ => false,
    };
}
