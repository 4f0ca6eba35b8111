using Mdp.Core;

namespace Mdp.Formats;

/// <summary>
/// An expression that is accumulated on leaving a state, where transients have the values that its locations give,
/// or on a step, where it is read after all the step's assignments, or on both.
/// </summary>
internal sealed record JaniReward : RewardStructure
{
    private readonly Expression reward;
    private readonly Network network;
    private readonly bool onSteps;
    private readonly Expression onLeaving;
    private readonly CompiledExpression exit;
    private readonly KindCache<Branch[]> branches;

    public JaniReward(string? name, Expression reward, CompiledModel model, Network network, bool onSteps, bool onExit)
        : base(name)
    {
        (this.reward, this.network, this.onSteps, Place) = (reward, network, onSteps, reward.Place);
        onLeaving = onExit ? reward.Substitute(network.InState) : Expression.Of(0.0);
        exit = new(onLeaving, network.Variables);
        branches = new(kind => onSteps ? [.. Outcomes(model.RulesOf(kind)).Select(outcome => new Branch(
            new(outcome.Weight, network.Variables, model.HasManyRules), new(After(outcome), network.Variables, model.HasManyRules)))] : []);
    }

    public override double Least
    {
        get
        {
            // Each transient gets a range after the variables', which covers all that is ever assigned to it.
            var ranges = ValueRange.Of(network.Variables).ToList();
            var assignments = network.Synchronisations.SelectMany(sync => sync.Participants).SelectMany(rules => rules)
                .SelectMany(rule => rule.Outcomes).SelectMany(outcome => outcome.Assignments).ToLookup(item => item.Target, item => item.Value);
            var inStep = reward.Substitute(leaf =>
            {
                if (network.InStep(leaf) is not { } unassigned)
                {
                    return null;
                }

                ValueRange[] known = [.. ranges];
                var values = assignments[leaf].Append(unassigned).Select(value => ValueRange.Of(value, known)).ToList();
                ranges.Add(new(values.Min(range => range.Least), values.Max(range => range.Most)));
                return new Expression(Operator.Variable, null) { Sort = leaf.Sort, Index = ranges.Count - 1 };
            });
            return Math.Min(0, ValueRange.Of(onLeaving, [.. ranges]).Least) + (onSteps ? Math.Min(0, ValueRange.Of(inStep, [.. ranges]).Least) : 0);
        }
    }

    public override double OfState(ReadOnlySpan<int> state) => Read(exit, state);

    public override double OfChoice(ReadOnlySpan<int> state, int kind)
    {
        var own = branches[kind];
        if (own.Length <= 1)
        {
            return OfState(state) + (own.Length == 0 ? 0 : Read(own[0].Value, state));
        }

        var (sum, total) = (0.0, 0.0);
        foreach (var branch in own)
        {
            if (branch.Weight.Evaluate(state) is > 0 and var weight)
            {
                (sum, total) = (sum + (weight * Read(branch.Value, state)), total + weight);
            }
        }

        return OfState(state) + (sum / total);
    }

    public override double OfBranch(ReadOnlySpan<int> state, int kind, int branch)
    {
        var (own, at) = (branches[kind], 0);
        if (own.Length <= 1)
        {
            return OfChoice(state, kind);
        }

        while (own[at].Weight.Evaluate(state) <= 0 || branch-- > 0)
        {
            at++;
        }

        return OfState(state) + Read(own[at].Value, state);
    }

    private double Read(CompiledExpression value, ReadOnlySpan<int> state) => Checked(value.Evaluate(state), network.Variables, state, reward.Place);

    /// <summary>The outcomes of a step, or just one where they all earn the same.</summary>
    private List<Outcome> Outcomes(IReadOnlyList<Rule> rules)
    {
        var read = reward.Nodes().Where(node => node.Operands.Length == 0).Select(node => (node.Operator, node.Index)).ToHashSet();
        if (!rules.SelectMany(rule => rule.Outcomes).SelectMany(outcome => outcome.Assignments)
            .Any(item => read.Contains((item.Target.Operator, item.Target.Index))))
        {
            return [new Outcome(Expression.Of(1.0), [])];
        }

        var outcomes = Composition.Of(rules, network);
        var first = After(outcomes[0]);
        return first.IsLiteral && outcomes.TrueForAll(outcome => After(outcome) is { IsLiteral: true } own && own.Value.Real == first.Value.Real)
            ? [outcomes[0]]
            : outcomes;
    }

    private Expression After(Outcome outcome) => reward.Substitute(leaf =>
        outcome.Assignments.FirstOrDefault(item => item.Target.Operator == leaf.Operator && item.Target.Index == leaf.Index)?.Value
            ?? network.InStep(leaf));

    private sealed record Branch(CompiledExpression Weight, CompiledExpression Value);
}
