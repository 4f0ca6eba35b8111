using System.Text.RegularExpressions;
using Mdp.Core;
using Mdp.Core.Hosts;
using Mdp.Learning;

namespace Mdp.Reports;

internal sealed record CSharpParameter(string Type, string Name, string Meaning);

/// <summary>What a controller returns, and how it writes that for a leaf.</summary>
internal sealed record CSharpAnswer(string Type, string Meaning, Func<TreeTest, string> CodeOf);

/// <summary>A tree's tests as C# expressions, and the parameters that those need.</summary>
internal abstract partial class CSharpTests(DecisionTree tree, CodeScope scope)
{
    private readonly Dictionary<string, CSharpParameter> parameters = [];

    public CodeScope Scope => scope;

    public virtual CSharpAnswer Taken => new("string?", TakenChoice.Meaning(tree), takes => CSharpText.Quote(TakenChoice.TextOf(takes)!, '"'));

    protected DecisionTree Tree => tree;

    /// <summary>That a test holds, or that it does not.</summary>
    public string Of(TreeTest test, bool holds) => holds ? Of(test) : Negation(Of(test));

    /// <summary>The parameters of the tests that were written.</summary>
    public virtual List<CSharpParameter> Parameters() => [.. parameters.OrderBy(own => own.Key, StringComparer.Ordinal).Select(own => own.Value)];

    protected abstract string Of(TreeTest test);

    /// <summary>The name of a parameter. They are listed in the order of their keys.</summary>
    protected string Parameter(string key, string type, string words, string meaning)
    {
        if (!parameters.TryGetValue(key, out var parameter))
        {
            parameters[key] = parameter =
                new CSharpParameter(type, words == CodeScope.Action && key == words ? words : scope.NewName(words), meaning);
        }

        return parameter.Name;
    }

    protected string ParameterFor(Variable variable, int index)
    {
        var codes = string.Concat(variable.ValueNames?.Select(value => $", {Numbers.Whole(value.Key)} for {value.Value}") ?? []);
        return Parameter($"{index:D6}", variable.IsBoolean ? "bool" : "int", variable.Name, $"The value of {variable.Name}{codes}.");
    }

    protected string Threshold(Variable variable, int index, int atMost) =>
        variable.IsBoolean ? "!" + ParameterFor(variable, index) : $"{ParameterFor(variable, index)} <= {Numbers.Whole(atMost)}";

    private static string Negation(string code) => Simple().Match(code) switch
    {
        { Success: false } => $"!({code})",
        var match when !match.Groups["symbol"].Success => code[0] == '!' ? code[1..] : "!" + code,
        var match => match.Groups["left"].Value + match.Groups["symbol"].Value switch
        {
            " <= " => " > ",
            " > " => " <= ",
            " < " => " >= ",
            " == " => " != ",
            " != " => " == ",
            _ => " is not ",
        } + match.Groups["right"].Value,
    };

    [GeneratedRegex("""^(?<left>!?[\w.@]+)((?<symbol> (<=|<|>|==|!=|is) )(?<right>-?[\w.@]+|"[^"]*"))?$""")]
    private static partial Regex Simple();
}
