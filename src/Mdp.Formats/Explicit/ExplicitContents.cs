using Mdp.Core;

namespace Mdp.Formats;

/// <summary>An explicit model as a reader finds it: the matrix, the labels by state, and the rewards.</summary>
internal sealed record ExplicitContents(Matrix Matrix, bool IsChain, bool[] IsInitial)
{
    public List<(string Name, bool[] States)> Labels { get; } = [];

    public List<RewardTable> Rewards { get; } = [];

    /// <summary>Whether Storm numbers the choices as this file does.</summary>
    public bool HasStormRows { get; init; }

    /// <summary>The narrowest variable that holds one column of a table of values.</summary>
    public static Variable VariableOf(string name, bool isBoolean, int[] values, int column, int columns)
    {
        var (min, max) = (int.MaxValue, int.MinValue);
        for (var at = column; at < values.Length; at += columns)
        {
            (min, max) = (Math.Min(min, values[at]), Math.Max(max, values[at]));
        }

        return isBoolean ? Variable.Boolean(name) : new Variable(name, Math.Min(min, max), max);
    }

    public ModelContents Bind(Scope scope)
    {
        var first = Array.IndexOf(IsInitial, true) is >= 0 and var found ? found : throw new InputException("no state is initial", Matrix.Place);
        var model = new ExplicitModel(Matrix with { Initial = first });
        foreach (var (index, variable) in model.Variables.Index().Skip(1))
        {
            scope.Define(variable.Name, Matrix.Place, () => Expression.Read(variable, index));
        }

        (string, bool[])[] builtIn =
            [("init", IsInitial), ("deadlock", [.. IsInitial.Select((_, state) => model.FirstChoice(state) == model.FirstChoice(state + 1))])];
        foreach (var (name, states) in Labels.Concat(builtIn.Where(label => !Labels.Exists(other => other.Name == label.Item1))))
        {
            scope.Define($"\"{name}\"", Matrix.Place, () => new Expression(Operator.InSet, null) { Name = $"\"{name}\"", Set = states });
        }

        return new ModelContents(model, scope, IsChain, Enumerable.Range(0, IsInitial.Length).Where(state => IsInitial[state]).Select(ValuesOf))
        {
            Modules = [.. model.Kinds.Select(kind => kind.Commands[0].Module).Distinct()],
            Actions = [.. model.Kinds.Select(kind => kind.Label).OfType<string>().Distinct()],
            Rewards = [.. Rewards.Select(table => new ExplicitReward(table, model, Matrix) { Place = table.Place })],
            HasStormRows = HasStormRows,
        };

        int[] ValuesOf(int state)
        {
            var values = new int[model.Variables.Count];
            model.WriteState(state, values);
            return values;
        }
    }
}
