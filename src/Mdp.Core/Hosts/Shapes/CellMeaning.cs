namespace Mdp.Core.Hosts;

/// <summary>Tells the core what the values of a shape with one cell stand for.</summary>
internal sealed class CellMeaning(Shape shape) : IValueMeaning
{
    public bool IsNumber => shape is ScalarShape { Table: null };

    public string Format(int value) => shape.Format([value]);

    public IEnumerable<string> Changes(string name, int before, int after) => ValueChanges.Between(name, shape, [before], [after]);
}
