namespace Mdp.Core;

/// <summary>
/// An Emerson-Lei acceptance condition: a positive Boolean combination of "this mark is met infinitely often" and "only finitely often".
/// A mark has the number of the memory that gives it, and a set of marks is a bit mask.
/// </summary>
internal abstract record Acceptance
{
    public const int MostMarks = 64;

    public static Acceptance True => new Constant(true);

    public static Acceptance False => new Constant(false);

    public static Acceptance operator &(Acceptance left, Acceptance right) => (left, right) switch
    {
        (Constant constant, _) => constant.Value ? right : left,
        (_, Constant constant) => constant.Value ? left : right,
        _ => new And(left, right),
    };

    public static Acceptance operator |(Acceptance left, Acceptance right) => (left, right) switch
    {
        (Constant constant, _) => constant.Value ? left : right,
        (_, Constant constant) => constant.Value ? right : left,
        _ => new Or(left, right),
    };

    public static Acceptance operator !(Acceptance condition) => condition switch
    {
        And both => !both.Left | !both.Right,
        Or either => !either.Left & !either.Right,
        Term term => term with { IsInfinite = !term.IsInfinite },
        _ => condition == True ? False : True,
    };

    public static Acceptance Inf(int mark) => new Term(mark, IsInfinite: true);

    public static Acceptance Fin(int mark) => new Term(mark, IsInfinite: false);

    /// <summary>Whether it accepts a run that meets exactly these marks infinitely often.</summary>
    public bool Accepts(ulong marks) => Decide(new KnownMarks(Infinite: marks, Finite: ~marks)) == true;

    /// <summary>Whether it accepts, as far as the known marks tell.</summary>
    public bool? Decide(KnownMarks known) => this switch
    {
        And both => both.Left.Decide(known) & both.Right.Decide(known),
        Or either => either.Left.Decide(known) | either.Right.Decide(known),
        Term term when (known.Infinite & term.Bit) != 0 => term.IsInfinite,
        Term term when (known.Finite & term.Bit) != 0 => !term.IsInfinite,
        Constant constant => constant.Value,
        _ => null,
    };

    /// <summary>What is left to ask of the other marks.</summary>
    public Acceptance Given(KnownMarks known) => this switch
    {
        And both => both.Left.Given(known) & both.Right.Given(known),
        Or either => either.Left.Given(known) | either.Right.Given(known),
        _ => Decide(known) is { } value ? new Constant(value) : this,
    };

    /// <summary>The operands of its outermost "or", or else itself.</summary>
    public IEnumerable<Acceptance> Alternatives() => this is Or either ? [.. either.Left.Alternatives(), .. either.Right.Alternatives()] : [this];

    /// <summary>The marks that no accepted run meets infinitely often.</summary>
    public ulong Forbidden() => this switch
    {
        And both => both.Left.Forbidden() | both.Right.Forbidden(),
        Or either => either.Left.Forbidden() & either.Right.Forbidden(),
        Term { IsInfinite: false } term => term.Bit,
        _ => 0,
    };

    /// <summary>The marks that some term wants infinitely often, or else only finitely often.</summary>
    public ulong MarksWanted(bool infinitelyOften) => this switch
    {
        And both => both.Left.MarksWanted(infinitelyOften) | both.Right.MarksWanted(infinitelyOften),
        Or either => either.Left.MarksWanted(infinitelyOften) | either.Right.MarksWanted(infinitelyOften),
        Term term when term.IsInfinite == infinitelyOften => term.Bit,
        _ => 0,
    };

    private sealed record Constant(bool Value) : Acceptance;

    private sealed record Term(int Mark, bool IsInfinite) : Acceptance
    {
        public ulong Bit => 1UL << Mark;
    }

    private sealed record And(Acceptance Left, Acceptance Right) : Acceptance;

    private sealed record Or(Acceptance Left, Acceptance Right) : Acceptance;
}

/// <summary>The marks that a run is known to meet infinitely often, and those that it is known not to.</summary>
internal readonly record struct KnownMarks(ulong Infinite = 0, ulong Finite = 0);
