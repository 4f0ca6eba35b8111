namespace Mdp.Formats;

/// <summary>What a node of an expression does. Those before <see cref="Literal"/> exist only until names are bound.</summary>
internal enum Operator
{
    Name,
    Label,
    Call,
    Query,
    Literal,
    Variable,
    Transient,
    InSet,
    Not,
    And,
    Or,
    Implies,
    Iff,
    Conditional,
    Equal,
    NotEqual,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Negate,
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Modulo,
    Remainder,
    Logarithm,
    Min,
    Max,
    Floor,
    Ceiling,
    Round,
    ToReal,
}

/// <summary>The type of an expression.</summary>
internal enum Sort
{
    Bool,
    Int,
    Real,
}

/// <summary>A value of any sort. A Boolean or an integer is in <see cref="Whole"/>, and every number is also in <see cref="Real"/>.</summary>
internal readonly record struct Value(long Whole, double Real)
{
    public bool IsTrue => Whole != 0;

    public static Value Of(long value) => new(value, value);

    public static Value Of(double value) => new(0, value);

    public static Value Of(bool value) => Of(value ? 1L : 0L);
}
