namespace Mdp.Core;

/// <summary>Given a variable's values before and after a step, its value if the step had left one part of it alone.</summary>
internal delegate int PartKeeper(int before, int after);

/// <summary>What a step can be made to leave as it is: a variable or, in a model in C#, a member inside one, as <c>Nodes[*].Term</c> is.</summary>
/// <param name="Variable">The place in the state of the variable that holds it.</param>
/// <param name="Keep">Gives that variable's value.</param>
internal sealed record StatePart(int Variable, PartKeeper Keep)
{
    /// <summary>The variables of an explicit model follow from the state's number, so none can be kept by itself.</summary>
    public static bool AreIn(IModel model) => model.Variables.All(variable => variable.IsShown);

    /// <summary>Null if the model has no such part.</summary>
    public static StatePart? Called(string path, IModel model)
    {
        foreach (var (index, variable) in model.Variables.Index())
        {
            if (path == variable.Name)
            {
                return new StatePart(index, (before, _) => before);
            }

            if (variable.Meaning is { } meaning && IsInside(path, variable.Name))
            {
                return new StatePart(index, meaning.KeeperOf(path[variable.Name.Length..]));
            }
        }

        return null;
    }

    /// <summary>The paths of the parts that differ between two states. Each comes before those inside it.</summary>
    public static IEnumerable<string> Changed(IModel model, int[] before, int[] after) =>
        from variable in model.Variables.Index()
        where before[variable.Index] != after[variable.Index]
        from member in variable.Item.Meaning?.MembersChanged(before[variable.Index], after[variable.Index]) ?? [""]
        select variable.Item.Name + member;

    public static bool IsInside(string path, string outer) =>
        path.Length > outer.Length && path.StartsWith(outer, StringComparison.Ordinal) && path[outer.Length] is '.' or '[';

    /// <summary>A copy of a later state, in which this part is as in an earlier one.</summary>
    public int[] Restored(int[] before, int[] after)
    {
        int[] restored = [.. after];
        restored[Variable] = Keep(before[Variable], after[Variable]);
        return restored;
    }
}
