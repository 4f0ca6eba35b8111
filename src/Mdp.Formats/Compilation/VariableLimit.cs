namespace Mdp.Formats;

/// <summary>An interval that a guard confines a variable to: the guard is false wherever the variable is outside it.</summary>
internal readonly record struct VariableLimit(int Variable, long Least, long Most)
{
    /// <summary>How many disjunctions inside each other are looked into.</summary>
    private const int MostDepth = 3;

    /// <summary>The limits that are plain to see in a guard, one to a variable.</summary>
    public static VariableLimit[] Of(Expression guard) => OfConjunction(guard, depth: 0);

    private static VariableLimit[] OfConjunction(Expression guard, int depth)
    {
        var limits = new List<VariableLimit>();
        foreach (var part in guard.Operator == Operator.And ? guard.Nodes(node => node.Operator == Operator.And) : [guard])
        {
            foreach (var limit in part.Operator == Operator.Or && depth < MostDepth ? OfDisjunction(part, depth) : OfAtom(part))
            {
                var known = limits.FindIndex(other => other.Variable == limit.Variable);
                if (known < 0)
                {
                    limits.Add(limit);
                }
                else
                {
                    limits[known] = limits[known].Meet(limit);
                }
            }
        }

        return [.. limits];
    }

    /// <summary>A variable is confined only if every alternative confines it.</summary>
    private static VariableLimit[] OfDisjunction(Expression guard, int depth) => guard
        .Nodes(node => node.Operator == Operator.Or)
        .Where(node => node.Operator != Operator.Or)
        .Select(alternative => OfConjunction(alternative, depth + 1))
        .Aggregate((left, right) => [.. left.Join(right, a => a.Variable, b => b.Variable, (a, b) => a.Join(b))]);

    private static VariableLimit[] OfAtom(Expression atom) => atom switch
    {
        { Operator: Operator.Variable } => [new(atom.Index, 1, 1)],
        { Operator: Operator.Not, Operands: [{ Operator: Operator.Variable } variable] } => [new(variable.Index, 0, 0)],
        { Operands: [{ Operator: Operator.Variable } variable, { IsLiteral: true, Sort: not Sort.Real } value] } =>
            OfComparison(variable.Index, atom.Operator, value.Value.Whole),
        { Operands: [{ IsLiteral: true, Sort: not Sort.Real } value, { Operator: Operator.Variable } variable] } =>
            OfComparison(variable.Index, atom.Operator.Mirrored(), value.Value.Whole),
        _ => [],
    };

    private static VariableLimit[] OfComparison(int variable, Operator relation, long value) => relation switch
    {
        _ when value != (int)value => [],
        Operator.Equal => [new(variable, value, value)],
        Operator.Less => [new(variable, long.MinValue, value - 1)],
        Operator.AtMost => [new(variable, long.MinValue, value)],
        Operator.Greater => [new(variable, value + 1, long.MaxValue)],
        Operator.AtLeast => [new(variable, value, long.MaxValue)],
        _ => [],
    };

    private VariableLimit Meet(VariableLimit other) => new(Variable, Math.Max(Least, other.Least), Math.Min(Most, other.Most));

    private VariableLimit Join(VariableLimit other) => new(Variable, Math.Min(Least, other.Least), Math.Max(Most, other.Most));
}
