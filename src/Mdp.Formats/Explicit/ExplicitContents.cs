using Mdp.Core;

namespace Mdp.Formats;

/// <summary>A label of an explicit model, and whether it holds in each state.</summary>
internal sealed record StateLabel(string Name, bool[] States);

/// <summary>An explicit model as a reader finds it: the matrix, the labels by state, and the rewards.</summary>
internal sealed record ExplicitContents(Matrix Matrix, bool IsChain, bool[] IsInitial, WrittenNumbers Written)
{
    public List<StateLabel> Labels { get; } = [];

    public List<RewardTable> Rewards { get; } = [];

    /// <summary>Whether Storm surely numbers the choices as this file does.</summary>
    public bool HasStormRows { get; init; }

    /// <summary>The narrowest variable that holds one column of a table of values.</summary>
    public static Variable VariableOf(string name, bool isBoolean, int[] values, int column, int columns)
    {
        var min = int.MaxValue;
        var max = int.MinValue;
        for (var at = column; at < values.Length; at += columns)
        {
            min = Math.Min(min, values[at]);
            max = Math.Max(max, values[at]);
        }

        return isBoolean ? Variable.Boolean(name) : new Variable(name, Math.Min(min, max), max);
    }

    public ModelContents Bind(Scope scope)
    {
        var initial = Enumerable.Range(0, IsInitial.Length).Where(state => IsInitial[state]).ToList();
        var first = initial.Count > 0 ? initial[0] : throw new InputException("no state is initial", Matrix.Place);
        var model = new ExplicitModel(Matrix with { Initial = first });

        // The first variable is the state's number, which properties do not see.
        foreach (var (index, variable) in model.Variables.Index().Skip(1))
        {
            scope.Define(variable.Name, Matrix.Place, () => Expression.Read(variable, index));
        }

        var deadlocks = LabelOr("deadlock", [.. IsInitial.Select((_, state) => model.FirstChoice(state) == model.FirstChoice(state + 1))]);
        foreach (var label in Labels.Union([LabelOr("init", IsInitial), deadlocks]))
        {
            scope.Define($"\"{label.Name}\"", Matrix.Place, () => label == deadlocks ? Expression.Deadlock : ConditionOf(label));
        }

        return new ModelContents(model, scope, IsChain, initial.Select(model.ValuesOf), () => ConditionOf(deadlocks))
        {
            Modules = [.. model.Kinds.Select(kind => kind.Commands[0].Module).Distinct()],
            Actions = [.. model.Kinds.Select(kind => kind.Label).OfType<string>().Distinct()],
            Rewards = [.. Rewards.Select(table => new ExplicitReward(table, model, Matrix, Written) { Place = table.Place })],
            HasStormRows = HasStormRows,
        };
    }

    private static Expression ConditionOf(StateLabel label) => new(Operator.InSet, null) { Name = $"\"{label.Name}\"", Set = label.States };

    /// <summary>The file's own label of this name, or else a built-in one.</summary>
    private StateLabel LabelOr(string name, bool[] builtIn) => Labels.Find(label => label.Name == name) ?? new StateLabel(name, builtIn);
}
