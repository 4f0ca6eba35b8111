namespace Mdp.Formats;

/// <summary>What a node of an expression does. Those before <see cref="Literal"/> exist only until names are bound.</summary>
internal enum Operator
{
    Name,
    Label,
    Call,
    Query,
    Temporal,
    Element,
    Comprehension,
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

    /// <summary>JANI's power, which is real even for two integers.</summary>
    RealPower,

    /// <summary>A real number where an integer is needed. It is a fault if it is none.</summary>
    ToWhole,

    /// <summary>A fault of the model. The first operand is the offending value, and the second has the sort and, as its name, the message.</summary>
    Fail,

    /// <summary>An array of its operands. None is left in what is compiled.</summary>
    Array,
}

/// <summary>The type of an expression.</summary>
internal enum Sort
{
    Bool,
    Int,
    Real,
    Array,
}

/// <summary>
/// A value of any sort. A Boolean or an integer is in <see cref="Whole"/>, and every number is also in <see cref="Real"/>.
/// Where that double is a rounded one, <see cref="Exact"/> is what it was rounded from.
/// </summary>
internal readonly record struct Value(long Whole, double Real, Ratio? Exact = null)
{
    public bool IsTrue => Whole != 0;

    public static Value Of(long value) => new(value, value);

    public static Value Of(double value) => new(0, value);

    public static Value Of(bool value) => Of(value ? 1L : 0L);

    public static Value Of(Ratio value) => new(0, value.ToDouble(), value.Bits <= Ratio.MostBits ? value : null);

    /// <summary>A real number as it is written, where <paramref name="rounded"/> is its double.</summary>
    public static Value OfDecimal(string text, double rounded) => Ratio.Parse(text) is { } exact ? Of(exact) : Of(rounded);

    /// <summary>Null for infinity and NaN.</summary>
    public Ratio? ToRatio()
    {
        if (Whole != 0)
        {
            return new Ratio(Whole, 1);
        }

        return Exact ?? (double.IsFinite(Real) ? Ratio.Of(Real) : null);
    }
}
