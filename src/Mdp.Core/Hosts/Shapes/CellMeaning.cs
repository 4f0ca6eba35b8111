using System.Collections.Concurrent;

namespace Mdp.Core.Hosts;

/// <summary>Tells the core what the values of a shape with one cell stand for.</summary>
internal sealed class CellMeaning(Shape shape) : IValueMeaning
{
    public bool IsNumber => shape is ScalarShape { Table: null };

    public string Format(int value) => shape.Format([value]);

    public IEnumerable<string> Changes(string name, int before, int after) => ValueChanges.Between(name, shape, [before], [after]);

    public IEnumerable<string> MembersChanged(int before, int after) => MemberPaths.Changed(shape, [before], [after]);

    public PartKeeper KeeperOf(string path)
    {
        var known = new ConcurrentDictionary<(int Before, int After), int>();
        Func<(int Before, int After), int> restore = step => MemberPaths.Restored(path, shape, [step.Before], [step.After])[0];
        return (before, after) => before == after ? before : known.GetOrAdd((before, after), restore);
    }

    public IEnumerable<string> CasesIn(int value) => MemberPaths.Cases(shape, [value]);
}
