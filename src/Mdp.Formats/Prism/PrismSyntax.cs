using Mdp.Core;

namespace Mdp.Formats;

/// <summary>A model or properties file in the PRISM language, before names are bound.</summary>
internal sealed class PrismSyntax(TokenReader tokens)
{
    public TokenReader Tokens => tokens;

    public bool? IsChain { get; set; }

    public Expression? Initial { get; set; }

    public List<ConstantSyntax> Constants { get; } = [];

    /// <summary>Formulas, and labels with their quotes.</summary>
    public List<DefinitionSyntax> Definitions { get; } = [];

    public List<VariableSyntax> Globals { get; } = [];

    public List<ModuleSyntax> Modules { get; } = [];

    public List<(string? Name, List<RewardSyntax> Items)> Rewards { get; } = [];

    public List<(string? Name, string Text, Expression Body)> Properties { get; } = [];
}

internal sealed record ConstantSyntax(string Name, SourcePlace Place, Sort Sort, Expression? Value);

internal sealed record DefinitionSyntax(string Name, SourcePlace Place, Expression Body);

internal sealed record VariableSyntax(string Name, SourcePlace Place, bool IsBoolean, Expression? Min, Expression? Max, Expression? Initial);

/// <summary>A module with contents of its own, or, where <paramref name="Base"/> is set, a renamed copy.</summary>
internal sealed record ModuleSyntax(string Name, SourcePlace Place, List<VariableSyntax> Variables,
    List<CommandSyntax> Commands, string? Base = null, Dictionary<string, string>? Renames = null);

internal sealed record CommandSyntax(string? Label, SourcePlace Place, Expression Guard,
    List<(Expression Weight, List<DefinitionSyntax> Assignments)> Updates, Range Tokens, int LastLine, GuardSource GuardSource);

/// <summary>A state reward where <paramref name="Action"/> is null; one for unlabelled choices where it is empty.</summary>
internal sealed record RewardSyntax(string? Action, SourcePlace Place, Expression Guard, Expression Value);
