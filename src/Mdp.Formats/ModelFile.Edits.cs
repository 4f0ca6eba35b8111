using System.Text.RegularExpressions;
using Mdp.Core;

namespace Mdp.Formats;

/// <content>Changed copies of the model, for mends.</content>
public sealed partial class ModelFile : IEditable, IEditableSource
{
    /// <summary>What is done to the choices after they are written; null unless this is an edited copy.</summary>
    private ModelEdit? edit;

    IReadOnlyList<string> IEditableSource.StateLabels
    {
        get
        {
            lock (Gate)
            {
                return [.. contents.Scope.Names.Where(name => name.StartsWith('"') && name != "\"deadlock\"")];
            }
        }
    }

    string? IEditableSource.TypedText => Editor is null ? null : AsTyped(text!);

    IReadOnlyDictionary<string, IReadOnlyList<string>> IEditableSource.Formulas
    {
        get
        {
            lock (Gate)
            {
                return (Editor?.FormulaNames ?? []).Where(name => ModelConditions.IsSafeToRead(name, contents)).ToDictionary(name => name,
                    VariablesIn);
            }
        }
    }

    internal bool IsEdited => edit is not null;

    /// <summary>Null unless the model is in the PRISM language.</summary>
    private PrismEditor? Editor => field ??= commands is [{ Renaming: not null }, ..] ? new PrismEditor(text!, path) : null;

    IModel IEditable.Edited(ModelEdit edit)
    {
        var copy = (ModelFile)MemberwiseClone();
        copy.edit = edit.After(this.edit);
        return copy;
    }

    int[]? IEditable.StateLike(int[] state, IModel other) =>
        Variables.Select(variable => variable.Name).SequenceEqual(other.Variables.Select(variable => variable.Name))
        && Variables.Zip(state).All(pair => pair.Second >= pair.First.Min && pair.Second <= pair.First.Max) ? state : null;

    Feature IEditableSource.Read(string expression, Renaming? renaming)
    {
        lock (Gate)
        {
            contents.Scope.RestartCount();
            var scope = renaming?.Names is { } names ? new Scope(contents.Scope) { Renames = names } : contents.Scope;
            var bound = contents.InState(scope.Bind(ExpressionParser.ParseWhole(expression, "expression")));
            var code = new CompiledExpression(bound, Variables, isOneOfMany: true);
            return bound.Sort == Sort.Bool
                ? Feature.Condition(expression, code.Holds)
                : new Feature(new Variable(expression), (state, _) => int.CreateSaturating(code.Evaluate(state)));
        }
    }

    IReadOnlyList<string> IEditableSource.VariablesIn(string text) => VariablesIn(text);

    IReadOnlyList<string>? IEditableSource.NamesAssignedBy(ModuleCommand command) => Editor?.NamesAssignedBy(command);

    IModel IEditableSource.Retyped(IEnumerable<CommandChange> changes) => Reread(Editor!.With(changes), new OpenConstants(constants));

    string? IEditableSource.TextWith(IEnumerable<CommandChange> changes) => Editor is { } editor ? AsTyped(editor.With(changes)) : null;

    ConstantValue IEditableSource.ConstantCalled(string name)
    {
        lock (Gate)
        {
            var own = origin.Constants.Names.Where(contents.Scope.Has).ToList();
            if (!own.Contains(name))
            {
                throw new InputException($"the model has no constant '{PlainText.Of(name)}'{Spelling.Suggest(name, own)}", new SourcePlace(path));
            }

            var constant = contents.Scope.Resolve(name, new SourcePlace(path));
            return constant.Sort is Sort.Int or Sort.Real
                ? new ConstantValue(constant.Value.Real, IsWhole: constant.Sort == Sort.Int)
                : throw new InputException($"the constant '{name}' is no number, so it cannot vary in a range", new SourcePlace(path));
        }
    }

    IModel IEditableSource.WithConstant(string name, double value)
    {
        if (edit is not null)
        {
            throw new UnsupportedInputException("varying a constant of a mended JANI model is not supported; make the mend in its file");
        }

        var others = constants.Where(constant => constant.Name != name).ToList();
        return Editor is { } editor
            ? Reread(editor.WithConstant(name, Numbers.Exact(value)), new OpenConstants(others))
            : Reread(text!, new OpenConstants([.. others, new(name, Numbers.Exact(value))]) { Reopened = [.. origin.Constants.Reopened, name] });
    }

    [GeneratedRegex("\"\\w+\"|\\w+")]
    private static partial Regex NameOrLabel();

    private IReadOnlyList<string> VariablesIn(string text)
    {
        lock (Gate)
        {
            var scope = properties.Scope;
            var names = NameOrLabel().Matches(text).Select(name => name.Value).Distinct().Where(scope.Has);
            return [.. names.SelectMany(name => scope.Resolve(name, null).Nodes())
                .Where(node => node.Operator == Operator.Variable).Select(node => node.Name).Distinct()];
        }
    }

    private string AsTyped(string source) => source.Replace("\n", files.LineEndOf(path), StringComparison.Ordinal);

    private ModelFile Reread(string source, OpenConstants given) => Read(new ModelSource(path, source, files, given), propertiesPath, reader);
}
