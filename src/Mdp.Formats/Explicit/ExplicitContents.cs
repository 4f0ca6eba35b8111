using Mdp.Core;

namespace Mdp.Formats;

/// <summary>An explicit model as a reader finds it: the matrix, the labels by state, and the rewards by choice.</summary>
internal sealed record ExplicitContents(Matrix Matrix, bool IsChain)
{
    public List<(string Name, bool[] States)> Labels { get; } = [];

    public List<(string? Name, double[] ByChoice)> Rewards { get; } = [];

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

    public static int OnlyInitial(bool[] isInitial, SourcePlace place) => isInitial.AsSpan().Count(true) switch
    {
        1 => Array.IndexOf(isInitial, true),
        0 => throw new InputException("no state is initial", place),
        var count => throw new UnsupportedInputException($"more than one initial state is not supported: there are {count}", place),
    };

    /// <summary>Adds a weighted reward. A bad one takes the place of the sum, so that it is refused if the structure is ever used.</summary>
    public static double Sum(double sum, double probability, double reward) =>
        probability == 0 || !(sum >= 0) ? sum : reward >= 0 ? sum + (probability * reward) : reward;

    public ModelContents Bind(Scope scope)
    {
        var model = new ExplicitModel(Matrix);
        foreach (var (index, variable) in model.Variables.Index().Skip(1))
        {
            scope.Define(variable.Name, Matrix.Place, () => Expression.Read(variable, index));
        }

        var initial = new bool[model.StateCount];
        initial[Matrix.Initial] = true;
        (string, bool[])[] builtIn =
            [("init", initial), ("deadlock", [.. initial.Select((_, state) => model.FirstChoice(state) == model.FirstChoice(state + 1))])];
        foreach (var (name, states) in Labels.Concat(builtIn.Where(label => !Labels.Exists(other => other.Name == label.Item1))))
        {
            scope.Define($"\"{name}\"", Matrix.Place, () => new Expression(Operator.InSet, null) { Name = $"\"{name}\"", Set = states });
        }

        return new ModelContents(model, scope, IsChain)
        {
            Modules = [.. model.Kinds.Select(kind => kind.Commands[0].Module).Distinct()],
            Actions = [.. model.Kinds.Select(kind => kind.Label).OfType<string>().Distinct()],
            Rewards = [.. Rewards.Select(reward =>
                (reward.Name, new ChoiceReward((state, kind) => reward.ByChoice[model.ChoiceOf(state[0], kind)])))],
        };
    }
}
