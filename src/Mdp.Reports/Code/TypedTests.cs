using Mdp.Core;
using Mdp.Core.Hosts;
using Mdp.Explain;
using Mdp.Learning;

namespace Mdp.Reports;

/// <summary>The tests of a model in C#, over its own state and action.</summary>
internal sealed class TypedTests : CSharpTests
{
    private readonly RecordFeatures features;
    private readonly Vocabulary vocabulary;
    private readonly int modelWidth;

    public TypedTests(Explanation result, RecordFeatures features, CodeScope scope)
        : base(result.Tree, scope)
    {
        var space = result.Chain.Space;
        (this.features, vocabulary, modelWidth) = (features, Vocabulary.Of(space), space.Model.Variables.Count);

        // Only by running the tree is it known which of its tests throw, and where.
        var policy = result.Tree.ToStrategy().PolicyOn(space);
        for (var state = 0; state < space.Graph.StateCount; state++)
        {
            for (var choice = space.Graph.First[state]; choice < space.Graph.End[state]; choice++)
            {
                policy.IsGood(state, choice);
            }
        }
    }

    /// <summary>The action itself where a label says all of it, and otherwise its type.</summary>
    public override CSharpAnswer Taken => Action?.Shape switch
    {
        _ when Tree.Preorder().Any(node => node.Takes is not (null or ActionTest)) => base.Taken,
        UnionShape union when union.Cases.Any(option => option.Shape.Width > 0 || !option.Shape.HasLiterals) =>
            new("System.Type?", "The type of the action to take.",
            takes => $"typeof({Scope.NameOf(LiteralParser.CaseCalled(union, ((ActionTest)takes).Action).Shape)})"),
        (UnionShape or ScalarShape) and var shape => new(Scope.NameOf(shape) + "?", "The action to take.",
            takes => Scope.Literal(shape, new LiteralParser(new TextCursor(((ActionTest)takes).Action)).Read(shape))),
        _ => base.Taken,
    };

    private ActionTerm? Action => features.Source.Action;

    public override List<CSharpParameter> Parameters()
    {
        var (state, action) = (Scope.NameOf(features.Source.State.Shape), Action is null ? "string" : Scope.NameOf(Action.Shape));
        return
        [
            new(state, CodeScope.State, "The state."),
            .. Tree.IsController
                ? []
                : (CSharpParameter[])[new(action, CodeScope.Action, Action is null ? "The choice's label." : "The choice's action.")],
            .. base.Parameters(),
            .. Scope.Parameters.Select(named => new CSharpParameter(
                $"System.Func<{state}, {(named.Key.ReadsAction ? action + ", " : "")}{TypeOf(named.Key.Shape)}>",
                    named.Value, $"The feature '{named.Key.Name}'.")),
        ];

        string TypeOf(Shape shape) => Scope.NameOf(shape) + (shape is StoredShape { HasHeldNull: true, Type.IsValueType: false } ? "?" : "");
    }

    protected override string Of(TreeTest test) => test switch
    {
        VariableTest threshold when vocabulary.IndexOf(threshold.Variable) is { } index && index >= modelWidth =>
            Threshold(vocabulary.Variables[index], index, threshold.AtMost),
        VariableTest threshold => Scope.Caught(_ => Threshold(features.TermCalled(threshold.Variable), threshold.AtMost)),
        ExpressionTest expression when features.FaultOf(expression.Expression) is null =>
            Scope.Caught(features.ConditionCalled(expression.Expression).Code),
        ExpressionTest expression when vocabulary.AsComparison(expression.Expression) is var (left, symbol, right) =>
            $"{CodeOf(left)} {(symbol == "=" ? "==" : symbol)} {CodeOf(right)}",
        ActionTest action => HasLabel(action.Action),
        ModuleTest module => HasLabel(LabelOf(module.Module)),
        _ => Occurrence((CommandTest)test),
    };

    private string LabelOf(string module) => Action is null && module == LabelledKinds.Unlabelled ? "" : module;

    private string CodeOf(int variable) => features.TermCalled(vocabulary.Variables[variable].Name).Code(Scope);

    private string Occurrence(CommandTest test) => $"{HasLabel(LabelOf(test.Module))} && "
        + $"{Parameter("occurrence", "int", "occurrence", "Which of the state's choices with this action it is, from 1.")} == {test.Command}";

    private string Threshold(Term term, int atMost) => term.Shape switch
    {
        BooleanShape => "!" + term.Code(Scope),
        EnumShape named => $"{term.Code(Scope)} is "
            + string.Join(" or ", named.Names.Keys.Where(value => value <= atMost).Select(value => Scope.Literal(named, [named.CellOf(value)]))),
        _ => $"{term.Code(Scope)} <= {Numbers.Whole(atMost)}",
    };

    private string HasLabel(string label) => Action?.Shape switch
    {
        null or TextShape => $"{CodeScope.Action} == {CSharpText.Quote(label, '"')}",
        UnionShape union => $"{CodeScope.Action} is {Scope.PatternOf(union, LiteralParser.CaseCalled(union, label))}",
        ScalarShape scalar => $"{CodeScope.Action} == {Scope.Literal(scalar, new LiteralParser(new TextCursor(label)).Read(scalar))}",
        _ => "true",
    };
}
