using System.Globalization;
using System.Text.RegularExpressions;
using Mdp.Core;
using Mdp.Core.Hosts;
using Mdp.Explain;
using Mdp.Learning;

namespace Mdp.Reports;

/// <summary>The tests of a model that has no types of its own: each variable, the label, and each module's command is a parameter.</summary>
internal sealed partial class NamedTests(Explanation result, CodeScope scope) : CSharpTests(result.Tree, scope)
{
    private readonly Vocabulary vocabulary = Vocabulary.Of(result.Chain.Space);

    protected override string Of(TreeTest test) => test switch
    {
        VariableTest threshold when vocabulary.IndexOf(threshold.Variable) is { } index =>
            Threshold(vocabulary.Variables[index], index, threshold.AtMost),
        ActionTest action => $"{Label()} == {CSharpText.Quote(action.Action, '"')}",
        ModuleTest module => $"{CommandOf(module.Module)} != 0",
        CommandTest command => string.Join(" || ", result.Words.Wording.Commands.Where(own => command.HoldsFor(new ChoiceKind(null, own)))
            .Select(own => $"{CommandOf(own.Module)} == {own.Number}").Distinct()),
        _ => Expression(((ExpressionTest)test).Expression),
    };

    [GeneratedRegex(@"\(state\[(?<index>\d+)\] != 0\)|(?<cast>\(long\))?state\[(?<index>\d+)\]")]
    private static partial Regex Reading();

    [GeneratedRegex(@"\((\d{1,9})L\)")]
    private static partial Regex SmallNumber();

    private string Label() => Parameter(CodeScope.Action, "string", CodeScope.Action, "The choice's label, or the empty string.");

    private string CommandOf(string module) => Parameter($"module {module}", "int", $"{module} command",
        $"The place, from 1, of the command of {module} that takes part in the choice, or 0 if none does.");

    private string NameOf(int index) => ParameterFor(vocabulary.Variables[index], index);

    private string Expression(string text)
    {
        if (vocabulary.AsComparison(text) is { } comparison)
        {
            return comparison.CodeOfOrder(NameOf);
        }

        // Arithmetic is in 64 bits, as the model's is. A comparison alone needs no more than it has.
        var code = ((IModelOrigin)result.Chain.Space.Model).CodeOf(text, isC: false);
        var computes = code.AsSpan().ContainsAny("+-*");
        code = Reading().Replace(SmallNumber().Replace(code, computes ? "$1L" : "$1"),
            reading => (computes ? reading.Groups["cast"].Value : "")
                + NameOf(int.Parse(reading.Groups["index"].Value, CultureInfo.InvariantCulture)));
        return code is ['(', .. var inner, ')'] ? inner : code;
    }
}
