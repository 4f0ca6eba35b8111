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

    /// <summary>A transient variable of JANI. It is replaced by its value before anything is evaluated.</summary>
    Transient,

    /// <summary>The built-in condition that a state has no choice. It is replaced by its definition before anything is evaluated.</summary>
    Deadlock,

    /// <summary>A label of an explicit model, which lists its states.</summary>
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

/// <summary>The groups that operators fall into.</summary>
internal static class Operators
{
    public static bool IsConnective(this Operator op) => op is Operator.Not or Operator.And or Operator.Or or Operator.Implies or Operator.Iff;

    public static bool IsComparison(this Operator op) =>
        op is Operator.Equal or Operator.NotEqual or Operator.Less or Operator.AtMost or Operator.Greater or Operator.AtLeast;

    public static bool IsRounding(this Operator op) => op is Operator.Floor or Operator.Ceiling or Operator.Round or Operator.ToWhole;

    /// <summary>The comparison that says the same with its operands swapped.</summary>
    public static Operator Mirrored(this Operator op) => op switch
    {
        Operator.Less => Operator.Greater,
        Operator.AtMost => Operator.AtLeast,
        Operator.Greater => Operator.Less,
        Operator.AtLeast => Operator.AtMost,
        _ => op,
    };
}
