using System.Text;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>Types changes into the source of a PRISM model. All else stays as it was typed, and each line keeps its number.</summary>
internal sealed class PrismEditor(string text, string path)
{
    private readonly PrismSyntax syntax = PrismParser.ParseModel(text, path);
    private readonly int[] lineStarts = [0, .. text.Index().Where(letter => letter.Item == '\n').Select(letter => letter.Index + 1)];

    public IEnumerable<string> FormulaNames => syntax.Definitions.Select(definition => definition.Name).Where(name => !name.StartsWith('"'));

    public List<string> NamesAssignedBy(ModuleCommand command) =>
        [.. SyntaxOf(command).Updates.SelectMany(update => update.Assignments).Select(assignment => assignment.Name).Distinct()];

    public string With(IEnumerable<CommandChange> changes)
    {
        var splices = new List<Splice>();
        foreach (var own in changes.GroupBy(change => SyntaxOf(change.Command)))
        {
            var guards = own.Where(change => change.Kept is null).ToList();
            splices.AddRange(guards.Count > 0 ? Guarded(own.Key, guards) : []);
            splices.AddRange(own.Where(change => change.Kept is not null).SelectMany(change => Keeping(own.Key, change)));
        }

        return Spliced(splices);
    }

    /// <summary>An open constant is closed with the value.</summary>
    public string WithConstant(string name, string value)
    {
        var constant = syntax.Constants.Single(constant => constant.Name == name);
        var tokens = TokensFrom(0);
        while (tokens.Place != constant.Place)
        {
            tokens.Take();
        }

        var end = OffsetOf(tokens.Take()) + name.Length;
        return Spliced([tokens.TryTake("=") ? Replacing(tokens, ";", value) : new Splice(end, end, $" = {value}")]);
    }

    /// <summary>A guard keeps its meaning behind an <c>&amp;</c> only in parentheses, if it has an operator that binds less tightly.</summary>
    private IEnumerable<Splice> Guarded(CommandSyntax command, List<CommandChange> guards)
    {
        var tokens = TokensFrom(command.Tokens.Start.Value);
        SkipTo(tokens, "]");
        tokens.Take();
        var start = OffsetOf(tokens.Current);
        var prefix = string.Concat(guards.Select(guard => guard.When is null ? "false & " : $"!({guard.When}) & "));
        if (ExpressionPrinter.PrecedenceOf(command.Guard.Operator) >= Precedence.And)
        {
            return [new Splice(start, start, prefix)];
        }

        SkipTo(tokens, "->");
        var end = EndOf(tokens.Peek(-1));
        return [new Splice(start, start, prefix + "("), new Splice(end, end, ")")];
    }

    private IEnumerable<Splice> Keeping(CommandSyntax command, CommandChange change)
    {
        var tokens = TokensFrom(command.Tokens.Start.Value);
        for (; tokens.Position < command.Tokens.End.Value; tokens.Take())
        {
            if (tokens.Is(change.Kept!) && tokens.Is("'", 1))
            {
                var value = tokens.At(3);
                var start = OffsetOf(value.Current);
                yield return change.When is null ? Replacing(value, ")", change.Kept!) : new(start, start, $"({change.When}) ? {change.Kept} : ");
            }
        }
    }

    /// <summary>Replaces all from the current token to the one that closes it. The line breaks in between stay.</summary>
    private Splice Replacing(TokenReader tokens, string closer, string replacement)
    {
        var start = OffsetOf(tokens.Current);
        SkipTo(tokens, closer);
        var end = EndOf(tokens.Peek(-1));
        return new Splice(start, end, replacement + new string('\n', text.AsSpan(start..end).Count('\n')));
    }

    /// <summary>Moves to the next such token outside of any parentheses.</summary>
    private static void SkipTo(TokenReader tokens, string wanted)
    {
        for (var depth = 0; depth > 0 || !tokens.Is(wanted);)
        {
            depth += tokens.Take().Text switch { "(" => 1, ")" => -1, _ => 0 };
        }
    }

    private string Spliced(List<Splice> splices)
    {
        var result = new StringBuilder();
        var copied = 0;
        foreach (var splice in splices.OrderBy(splice => splice.Start).ThenBy(splice => splice.End))
        {
            result.Append(text.AsSpan(copied..splice.Start)).Append(splice.Text);
            copied = splice.End;
        }

        return result.Append(text.AsSpan(copied)).ToString();
    }

    private CommandSyntax SyntaxOf(ModuleCommand command) =>
        syntax.Modules.First(module => module.Name == (command.CopyOf ?? command.Module)).Commands[command.Number - 1];

    private TokenReader TokensFrom(int position) => syntax.Tokens.At(position - syntax.Tokens.Position);

    private int OffsetOf(Token token) => lineStarts[token.Line - 1] + token.Column - 1;

    /// <summary>An expression ends in a name, a number or a parenthesis, and those are spelled in a token as they are in the text.</summary>
    private int EndOf(Token last) => OffsetOf(last) + last.Text.Length;

    /// <summary>A text that takes the place of a stretch of the source, which may be empty.</summary>
    private sealed record Splice(int Start, int End, string Text);
}
