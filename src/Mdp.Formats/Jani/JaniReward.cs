using Mdp.Core;

namespace Mdp.Formats;

/// <summary>When a JANI reward is earned.</summary>
[Flags]
internal enum Accumulation
{
    None = 0,

    /// <summary>On a step. The expression is read after all of the step's assignments.</summary>
    Steps = 1,

    /// <summary>On leaving a state. Transients have the values that its locations give.</summary>
    Exit = 2,
}

/// <summary>An expression that is accumulated. All that one kind of choice earns is one expression, so its parts may cancel.</summary>
internal sealed record JaniReward : RewardStructure
{
    private readonly CompiledModel model;
    private readonly Network network;
    private readonly Expression onExit;
    private readonly Expression onStep;
    private readonly CompiledExpression ofState;
    private readonly KindCache<CompiledExpression> ofChoice;
    private readonly KindCache<Branch[]> branches;

    public JaniReward(string? name, Expression reward, Accumulation accumulation, CompiledModel model, Network network)
        : base(name)
    {
        this.model = model;
        this.network = network;
        Place = reward.Place;
        ReadsDeadlocks = reward.Contains(Operator.Deadlock);
        reward = reward.Substitute(leaf => leaf.Operator == Operator.Deadlock ? network.IsDeadlock() : null);
        onExit = accumulation.HasFlag(Accumulation.Exit) ? reward.Substitute(network.InState) : Zero;
        onStep = accumulation.HasFlag(Accumulation.Steps) ? reward : Zero;
        ofState = new CompiledExpression(onExit, network.Variables);
        ofChoice = new(kind => Compile(WithExit(MeanOver(OutcomesOf(kind)))));
        branches = new(kind => [.. OutcomesOf(kind).Select(outcome => new Branch(Compile(outcome.Weight), Compile(WithExit(After(outcome)))))]);
    }

    public bool ReadsDeadlocks { get; }

    public override double Least
    {
        get
        {
            var ranges = RangeAnalysis.RangesOf(network.Variables);
            return Math.Min(0, RangeAnalysis.Of(onExit, ranges).Lower) + Math.Min(0, RangeOnSteps(ranges).Lower);
        }
    }

    private static Expression Zero => Expression.Of(0.0);

    public override double OfState(ReadOnlySpan<int> state) => Read(ofState, state);

    public override double OfChoice(ReadOnlySpan<int> state, int kind) => Read(ofChoice[kind], state);

    public override double OfBranch(ReadOnlySpan<int> state, int kind, int branch)
    {
        var all = branches[kind];
        if (all.Length == 1)
        {
            return Read(all[0].Reward, state);
        }

        // Only the outcomes of positive weight are branches.
        var at = 0;
        while (all[at].Weight.Evaluate(state) <= 0 || branch-- > 0)
        {
            at++;
        }

        return Read(all[at].Reward, state);
    }

    private double Read(CompiledExpression reward, ReadOnlySpan<int> state) => Checked(reward.Evaluate(state), network.Variables, state, Place);

    private CompiledExpression Compile(Expression expression) => new(expression, network.Variables, model.HasManyRules);

    private Expression WithExit(Expression ofStep) => Typing.SumOf([onExit, ofStep]);

    /// <summary>The outcomes of a kind of choice, or just one where they all earn the same.</summary>
    private List<Outcome> OutcomesOf(int kind)
    {
        var rules = model.RulesOf(kind);
        var read = onStep.Nodes().Where(node => node.Operands.Length == 0).ToList();
        if (!rules.SelectMany(rule => rule.Assignments).Any(assignment => read.Exists(assignment.Target.IsSameVariableAs)))
        {
            return [new Outcome(Expression.Of(1.0), [])];
        }

        var outcomes = Composition.Of(rules, network);
        var first = After(outcomes[0]);
        return outcomes.TrueForAll(outcome => After(outcome).HasSameStructureAs(first)) ? [outcomes[0]] : outcomes;
    }

    private Expression After(Outcome outcome) => onStep.Substitute(leaf =>
        outcome.Assignments.FirstOrDefault(assignment => assignment.Target.IsSameVariableAs(leaf))?.Value ?? network.InStep(leaf));

    /// <summary>The mean of what the outcomes earn, by their weights. What an impossible one would earn is not evaluated.</summary>
    private Expression MeanOver(List<Outcome> outcomes)
    {
        if (outcomes is [var only])
        {
            return After(only);
        }

        var earned = outcomes.Select(outcome => IfPossible(outcome, Typing.Make(Operator.Multiply, Place, outcome.Weight, After(outcome))));
        var weights = outcomes.Select(outcome => IfPossible(outcome, outcome.Weight));
        return Typing.Make(Operator.Divide, Place, Typing.SumOf(earned), Typing.SumOf(weights));

        Expression IfPossible(Outcome outcome, Expression value) =>
            Typing.Make(Operator.Conditional, Place, Typing.Make(Operator.Greater, Place, outcome.Weight, Zero), value, Zero);
    }

    /// <summary>Each transient counts as one more variable, whose range covers all that is ever assigned to it.</summary>
    private ValueRange RangeOnSteps(ValueRange[] ofVariables)
    {
        var assigned = network.Synchronisations
            .SelectMany(sync => sync.Participants).SelectMany(rules => rules).SelectMany(rule => rule.Assignments)
            .ToLookup(assignment => assignment.Target, assignment => assignment.Value);
        var ranges = ofVariables.ToList();
        var overVariables = onStep.Substitute(leaf =>
        {
            if (network.InStep(leaf) is not { } unassigned)
            {
                return null;
            }

            ranges.Add(assigned[leaf].Append(unassigned).Select(value => RangeAnalysis.Of(value, ofVariables)).Aggregate((a, b) => a.Join(b)));
            return new Expression(Operator.Variable, null) { Sort = leaf.Sort, Index = ranges.Count - 1 };
        });
        return RangeAnalysis.Of(overVariables, [.. ranges]);
    }

    private sealed record Branch(CompiledExpression Weight, CompiledExpression Reward);
}
