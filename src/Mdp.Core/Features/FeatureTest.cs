namespace Mdp.Core;

internal enum Relation
{
    Equal,
    NotEqual,
    AtMost,
    Above,
}

/// <summary>A feature compared with a number: a test of a tree, or one conjunct of a guard.</summary>
internal sealed record FeatureTest(Feature Feature, Relation Relation, int Value)
{
    /// <summary>The greatest <see cref="Feature.Level"/> at which a tree's test holds.</summary>
    public int Threshold => Feature.IsCondition ? 0 : Value;

    /// <summary>The operator between the two variables of a test of their order, as PRISM spells it.</summary>
    private string OrderSymbol => Relation switch
    {
        Relation.AtMost => Value < 0 ? "<" : "<=",
        Relation.Above => Value < 0 ? ">=" : ">",
        _ => Symbol,
    };

    private string Symbol => Relation switch
    {
        Relation.Equal => "=",
        Relation.NotEqual => "!=",
        Relation.AtMost => "<=",
        _ => ">",
    };

    /// <summary>That a condition holds, or that it does not.</summary>
    public static FeatureTest Of(Feature condition, bool holds = true) => new(condition, Relation.Equal, holds ? 1 : 0);

    public bool Holds(ReadOnlySpan<int> state, ChoiceKind? kind) => HoldsAt(Feature.Read(state, kind));

    /// <summary>Whether it holds where the feature has this value.</summary>
    public bool HoldsAt(int value) => Relation switch
    {
        Relation.Equal => value == Value,
        Relation.NotEqual => value != Value,
        Relation.AtMost => value <= Value,
        _ => value > Value,
    };

    /// <summary>The test as it would stand in the model's source, in PRISM or in C#.</summary>
    /// <param name="isDefined">Whether all that it reads exists wherever it is asked; see <see cref="Feature.Negated"/>.</param>
    public string Text(bool isDefined)
    {
        var column = Feature.Column;
        return Feature switch
        {
            { IsCondition: true } => HoldsAt(1) ? Feature.Name : Feature.Negated(isDefined),
            { Operands: { } operands } => Infix(operands.Left.Name, OrderSymbol, operands.Right.Name, operands.Left.IsCSharp),
            _ when column.IsBoolean => HoldsAt(1) ? column.Name : "!" + column.Name,
            _ when column is { IsCSharp: true, ValueNames: not null } && Relation is Relation.Equal or Relation.NotEqual =>
                $"{column.Name} is {(Relation == Relation.Equal ? "" : "not ")}{column.Format(Value)}",
            _ => Infix(column.Name, Symbol, Numbers.Whole(Value), column.IsCSharp),
        };
    }

    /// <summary>A test of the order of two variables as C or C#, given the code that reads the variable at each place.</summary>
    public string CodeOfOrder(Func<int, string> codeOf) =>
        Infix(codeOf(Feature.Operands!.LeftIndex), OrderSymbol, codeOf(Feature.Operands.RightIndex), isCSharp: true);

    private static string Infix(string left, string symbol, string right, bool isCSharp) =>
        isCSharp ? $"{left} {(symbol == "=" ? "==" : symbol)} {right}" : left + symbol + right;
}
