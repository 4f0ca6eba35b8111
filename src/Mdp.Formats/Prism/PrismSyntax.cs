using Mdp.Core;

namespace Mdp.Formats;

/// <summary>A model or properties file in the PRISM language, before names are bound.</summary>
internal sealed class PrismSyntax(TokenReader tokens)
{
    public TokenReader Tokens => tokens;

    /// <summary>Null if the model does not give its type.</summary>
    public bool? IsChain { get; set; }

    /// <summary>The init block, if there is one.</summary>
    public Expression? Initial { get; set; }

    public List<ConstantSyntax> Constants { get; } = [];

    /// <summary>Formulas, and labels with their quotes.</summary>
    public List<DefinitionSyntax> Definitions { get; } = [];

    public List<VariableSyntax> Globals { get; } = [];

    public List<ModuleSyntax> Modules { get; } = [];

    public List<RewardsSyntax> Rewards { get; } = [];

    public List<PropertySyntax> Properties { get; } = [];
}

internal sealed record ConstantSyntax(string Name, SourcePlace Place, Sort Sort, Expression? Value);

/// <summary>A name with its value: a formula, a label or an assignment.</summary>
internal sealed record DefinitionSyntax(string Name, SourcePlace Place, Expression Body);

internal sealed record VariableSyntax(string Name, SourcePlace Place, bool IsBoolean, Expression? Min, Expression? Max, Expression? Initial);

/// <summary>A module with contents of its own, or, where <paramref name="Base"/> is set, a renamed copy.</summary>
internal sealed record ModuleSyntax(string Name, SourcePlace Place, List<VariableSyntax> Variables,
    List<CommandSyntax> Commands, string? Base = null, Dictionary<string, string>? Renames = null);

internal sealed record CommandSyntax(string? Label, SourcePlace Place, Expression Guard,
    List<UpdateSyntax> Updates, Range Tokens, int LastLine);

internal sealed record UpdateSyntax(Expression Weight, List<DefinitionSyntax> Assignments);

internal sealed record RewardsSyntax(string? Name, List<RewardItem> Items);

/// <summary>A state reward where <paramref name="Action"/> is null; one for unlabelled choices where it is empty.</summary>
internal sealed record RewardItem(string? Action, SourcePlace Place, Expression Guard, Expression Value)
{
    /// <summary>Once it is bound: the value where the guard holds, and else 0.</summary>
    public Expression Term => Typing.Make(Operator.Conditional, Place, Guard, Value, Expression.Of(0.0));
}

internal sealed record PropertySyntax(string? Name, string Text, Expression Body);
