using Mdp.Core;
using Mdp.Formats;
using Mdp.Learning;
using Mdp.Solvers;

namespace Mdp.Explain;

/// <summary>The calls that give a value and learn no tree.</summary>
internal static class Checking
{
    /// <summary>Where a confidence is given, a tree whose chain has more states than this is simulated.</summary>
    private const int StatesBeforeSimulating = 500_000;

    public static CheckResult Check(Analysis analysis)
    {
        if (!analysis.IsDirect)
        {
            return ResultOf(analysis.Answer(analysis.Settings.Strategy), analysis);
        }

        var verdict = analysis.Decide();
        return new CheckResult(analysis.Settings, verdict) { HoldsIfFair = FairnessSearch.WeakestThatSuffices(verdict, analysis) };
    }

    /// <summary>Each property of a file, on one state space where it can be. BRTDP explores only what one property needs.</summary>
    public static CheckResults CheckAll(Settings settings, ModelFile file, CancellationToken cancellation)
    {
        var whole = new Analysis(settings with { Objective = Objective.Eventually(_ => false) }, cancellation);
        var checker = new ModelChecker(file, whole.ForAnswer, whole.Context);
        return new CheckResults(file.PropertyNames.Zip(file.PropertyTexts, CheckOne));

        PropertyAnswer CheckOne(string name, string text)
        {
            try
            {
                whole.Progress.Restart();
                var own = whole.Of(file.Property(name));
                var isAlone = settings.Engine == Engine.Brtdp || (own.IsDirect && FairnessSearch.MayApplyTo(own));
                var result = isAlone ? Check(own) : ResultOf(checker.Check(own.Objective, settings.Strategy), own);
                return new PropertyAnswer(name, text, result, null);
            }
            catch (InputException refusal)
            {
                return new PropertyAnswer(name, text, null, refusal);
            }
        }
    }

    /// <summary>A value is taken from the state that an explanation starts in, and a claim from the state that is worst for this tree.</summary>
    public static Evaluation Evaluate(Analysis analysis, DecisionTree tree)
    {
        var settings = analysis.Settings;
        var strategy = tree.ToStrategy();
        if (!analysis.IsDirect)
        {
            return Evaluate(analysis.Behind(analysis.Answer(analysis.Objective.IsClaim ? strategy : null)), tree);
        }

        var objective = TestsMemory(tree, analysis) ? analysis.Objective : analysis.Objective.WithOptionalMemory();
        if (settings.Search.Confidence is not { } confidence || !objective.Goal.CanBeSampled)
        {
            return new Evaluation(settings, tree, analysis.Evaluate(objective, strategy, analysis.ForAnswer));
        }

        var chain = analysis.Evaluate(objective, strategy, analysis.ForAnswer with { MaxNewStates = StatesBeforeSimulating });
        var simulation = new SimulationOptions
        {
            Confidence = confidence,
            IsEnough = sampled => objective.Bound is null ? sampled.Value.RelativeWidth <= settings.Precision : sampled.Holds is not null,
        };
        return new Evaluation(settings, tree, chain.Stop == StopReason.Done ? chain : Solver.Simulate(chain, simulation, analysis.Context));
    }

    private static CheckResult ResultOf(Answer answer, Analysis analysis) =>
        new(analysis.Settings, answer) { HoldsIfFair = analysis.IsDirect ? null : FairnessSearch.WeakestThatSuffices(answer, analysis) };

    /// <summary>An expression that merely holds the name of a memory counts too: keeping a memory in the states is never wrong.</summary>
    private static bool TestsMemory(DecisionTree tree, Analysis analysis) =>
        StateSpace.VariablesOf(analysis.Model, analysis.Objective).Skip(analysis.Model.Variables.Count)
            .Any(memory => tree.Preorder().Any(node => node.Test switch
            {
                VariableTest test => test.Variable == memory.Name,
                ExpressionTest test => test.Expression.Contains(memory.Name, StringComparison.Ordinal),
                _ => false,
            }));
}
