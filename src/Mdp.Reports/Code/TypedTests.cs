using Mdp.Core;
using Mdp.Core.Hosts;
using Mdp.Explain;
using Mdp.Learning;

namespace Mdp.Reports;

/// <summary>The tests of a model in C#, over its own state and action.</summary>
internal sealed class TypedTests : CSharpTests
{
    private readonly TypedCode code;
    private readonly Vocabulary vocabulary;
    private readonly int modelWidth;

    public TypedTests(Explanation result, IRecordModel model, CodeScope scope)
        : base(result.Tree, scope)
    {
        code = new TypedCode(model.Features, scope);
        vocabulary = Vocabulary.Of(result.Chain.Space);
        modelWidth = model.Variables.Count;
        FindTestsThatThrow(result.Chain.Space);
    }

    /// <summary>The action itself where a label says all of it, and otherwise its type.</summary>
    public override CSharpAnswer Taken => code switch
    {
        _ when Tree.Preorder().Any(node => node.Takes is not (null or ActionTest)) => base.Taken,
        { LabelsAreActions: true } => new(code.ActionType + "?", "The action to take.", takes => code.ActionCalled(((ActionTest)takes).Action)),
        { LabelsAreTypes: true } => new("System.Type?", "The type of the action to take.", takes => code.TypeCalled(((ActionTest)takes).Action)),
        _ => base.Taken,
    };

    public override List<CSharpParameter> Parameters()
    {
        var state = new CSharpParameter(code.StateType, CodeScope.State, "The state.");
        var action = new CSharpParameter(code.ActionType, CodeScope.Action, code.HasTypedActions ? "The choice's action." : "The choice's label.");
        var features = code.FeatureParameters.Select(named => new CSharpParameter(named.Type, named.Name, $"The feature '{named.Feature}'."));
        return Tree.IsController ? [state, .. base.Parameters(), .. features] : [state, action, .. base.Parameters(), .. features];
    }

    protected override string Of(TreeTest test) => test switch
    {
        // The objective's memory is no member of the state, so it is a parameter.
        VariableTest threshold when vocabulary.IndexOf(threshold.Variable) is { } index && index >= modelWidth =>
            Threshold(vocabulary.Variables[index], index, threshold.AtMost),
        VariableTest threshold => code.AtMost(threshold.Variable, threshold.AtMost),
        ExpressionTest { Expression: var text } =>
            code.Condition(text) ?? vocabulary.AsComparison(text)!.CodeOfOrder(index => code.Value(vocabulary.Variables[index].Name)),
        ActionTest action => code.HasLabel(action.Action),
        ModuleTest module => HasModule(module.Module),
        _ => Occurrence((CommandTest)test),
    };

    /// <summary>Only by running the tree is it known which of its tests throw. The model's features take note of it.</summary>
    private void FindTestsThatThrow(StateSpace space)
    {
        var policy = Tree.ToStrategy().PolicyOn(space);
        for (var state = 0; state < space.Graph.StateCount; state++)
        {
            for (var choice = space.Graph.First[state]; choice < space.Graph.End[state]; choice++)
            {
                policy.IsGood(state, choice);
            }
        }
    }

    /// <summary>In a model without commands, each label counts as a module; see <see cref="LabelledKinds"/>.</summary>
    private string HasModule(string module) => code.HasLabel(!code.HasTypedActions && module == LabelledKinds.Unlabelled ? "" : module);

    private string Occurrence(CommandTest test) => $"{HasModule(test.Module)} && "
        + $"{Parameter("occurrence", "int", "occurrence", "Which of the state's choices with this action it is, from 1.")} == {test.Command}";
}
