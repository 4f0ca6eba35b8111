namespace Mdp.Core;

/// <summary>What a node of a path formula does. Negation stands only at the atoms.</summary>
internal enum PathOperator
{
    False,
    True,
    Atom,
    And,
    Or,
    Next,
    Until,
    Release,
    WeakUntil,
}

/// <summary>A path formula in negation normal form. Two with the same structure are equal.</summary>
internal sealed record PathNode(PathOperator Operator, PathNode? Left = null, PathNode? Right = null)
{
    /// <summary>Kept, since an automaton is built by comparing formulas again and again. It is 0 until it is asked for.</summary>
    private int hash;

    /// <summary>A copy may be changed, so it does not take the hash.</summary>
    private PathNode(PathNode original)
    {
        Operator = original.Operator;
        Left = original.Left;
        Right = original.Right;
        Atom = original.Atom;
        IsNegated = original.IsNegated;
        Steps = original.Steps;
        Gathered = original.Gathered;
    }

    public static PathNode True => new(PathOperator.True);

    public static PathNode False => new(PathOperator.False);

    public StateFormula? Atom { get; init; }

    public bool IsNegated { get; init; }

    public CounterWindow Steps { get; init; }

    /// <summary>The bounds on rewards. Only the outermost operator may have any.</summary>
    public IReadOnlyList<RewardBound>? Gathered { get; init; }

    public bool IsTemporal => Operator == PathOperator.Next || TakesBounds;

    /// <summary>Whether it is an F, G, U, W or R.</summary>
    public bool TakesBounds => Operator is PathOperator.Until or PathOperator.Release or PathOperator.WeakUntil;

    public bool IsAboutOneState => !IsTemporal && Left?.IsAboutOneState != false && Right?.IsAboutOneState != false;

    /// <summary>Whether it is a U or an F without an upper bound: something must happen, at some time.</summary>
    public bool IsEventuality => Operator == PathOperator.Until && Steps.Most is null;

    /// <summary>Whether it is a G, a W or an R without an upper bound: something must last, perhaps for ever.</summary>
    public bool IsInvariant => Operator is PathOperator.Release or PathOperator.WeakUntil && Steps.Most is null;

    /// <summary>Whether it is an F without bounds.</summary>
    public bool IsEventually => this is { Operator: PathOperator.Until, Left.Operator: PathOperator.True, Steps.IsEverything: true };

    /// <summary>Whether it is a G without bounds.</summary>
    public bool IsAlways => this is { Operator: PathOperator.Release, Left.Operator: PathOperator.False, Steps.IsEverything: true };

    /// <summary>Whether every run that satisfies it shows so after finitely many steps.</summary>
    public bool IsCoSafe => !Has(node => node.IsInvariant);

    /// <summary>Whether every run that breaks it shows so after finitely many steps.</summary>
    public bool IsSafety => !Has(node => node.IsEventuality);

    /// <summary>Whether a run that satisfies it has only a safety formula left to keep from some time on, as for <c>F G a</c>.</summary>
    public bool IsPersistence => !Has(node => node.IsInvariant && !node.IsSafety);

    /// <summary>Whether its negation is a persistence formula, as for <c>G F a</c> and <c>G (a =&gt; (F b))</c>.</summary>
    public bool IsRecurrence => !Has(node => node.IsEventuality && !node.IsCoSafe);

    /// <summary>
    /// The same formula, where a W with a lower bound is written as an R, by negating it twice. It holds if its left operand fails
    /// before the bound, so it has that operand's negation in it.
    /// </summary>
    public PathNode Spelled => this is { Operator: PathOperator.WeakUntil, Steps.Least: > 0 } ? Negation().Negation() : this;

    /// <summary>Its subformulas as they are <see cref="Spelled"/>, outermost first.</summary>
    public IEnumerable<PathNode> Nodes()
    {
        var open = new Stack<PathNode?>([this]);
        while (open.TryPop(out var next))
        {
            if (next?.Spelled is { } node)
            {
                yield return node;
                open.Push(node.Right);
                open.Push(node.Left);
            }
        }
    }

    public bool Equals(PathNode? other) => ReferenceEquals(this, other) || (GetHashCode() == other?.GetHashCode()
        && Operator == other.Operator && Atom == other.Atom && IsNegated == other.IsNegated && Steps == other.Steps && Gathered == other.Gathered
        && Left == other.Left && Right == other.Right);

    public override int GetHashCode() => hash != 0 ? hash : hash = HashCode.Combine(Operator, Left, Right, Atom, IsNegated, Steps);

    public PathNode Negation() => Operator switch
    {
        PathOperator.True => False,
        PathOperator.False => True,
        PathOperator.Atom => this with { IsNegated = !IsNegated },
        PathOperator.And => Dual(PathOperator.Or),
        PathOperator.Or => Dual(PathOperator.And),
        PathOperator.Next => Dual(PathOperator.Next),
        PathOperator.Until => Dual(PathOperator.Release),
        PathOperator.Release => Dual(PathOperator.Until),
        _ => this with { Operator = PathOperator.Until, Left = StillWaiting(), Right = new(PathOperator.And, Left!.Negation(), Right!.Negation()) },
    };

    /// <summary>
    /// Whether this plainly implies another, as <c>F&lt;=3 a</c> does <c>F&lt;=5 a</c>, and <c>F (a &amp; (F b))</c> does <c>F b</c>.
    /// </summary>
    public bool Implies(PathNode other) => this == other || HasTighterWindowThan(other) || Operator switch
    {
        PathOperator.And => Left!.Implies(other) || Right!.Implies(other),
        PathOperator.Until => other is { Operator: PathOperator.Until, Steps.IsEverything: true } && other.Left == True && Right!.Implies(other),
        _ => false,
    };

    /// <summary>The formula as PRISM writes it.</summary>
    public override string ToString()
    {
        var bounds = BoundsText();
        return Operator switch
        {
            PathOperator.True => "true",
            PathOperator.False => "false",
            PathOperator.Atom when !IsNegated => Atom!.Text,
            PathOperator.Atom when Atom!.Text.All(letter => char.IsLetterOrDigit(letter) || letter is '"' or '_' or '.') => $"!{Atom.Text}",
            PathOperator.Atom => $"!({Atom!.Text})",
            PathOperator.And => $"{Left!.AsOperand()} & {Right!.AsOperand()}",
            PathOperator.Or => $"{Left!.AsOperand()} | {Right!.AsOperand()}",
            PathOperator.Next => $"X {Right!.AfterPrefix()}",
            PathOperator.Until when Left == True => $"F{bounds} {Right!.AfterPrefix()}",
            PathOperator.Release when Left == False => $"G{bounds} {Right!.AfterPrefix()}",
            _ => $"{Left!.AsOperand()} {Operator.ToString()[0]}{bounds} {Right!.AsOperand()}",
        };
    }

    /// <summary>The text, in parentheses unless it is one word or one comparison.</summary>
    public string AsOperand()
    {
        var isCompound = Right is not null || (Atom is not null && !IsNegated && Atom.Text.AsSpan().ContainsAny("&|? "));
        return isCompound ? $"({this})" : ToString();
    }

    private bool Has(Predicate<PathNode> isWanted) =>
        Spelled is var node && (isWanted(node) || node.Left?.Has(isWanted) == true || node.Right?.Has(isWanted) == true);

    private bool HasTighterWindowThan(PathNode other) => TakesBounds && Steps.Least == 0 && other.Steps.Least == 0
        && Operator == other.Operator && Left == other.Left && Right == other.Right && Gathered == other.Gathered
        && (Operator == PathOperator.Until ? other.Steps.Covers(Steps) : Steps.Covers(other.Steps));

    private string BoundsText()
    {
        if (Gathered is null)
        {
            return Steps.ToString();
        }

        var all = Gathered.Select(bound => bound.ToString()).Concat(Steps.IsEverything ? [] : [$"steps{Steps}"]);
        return $"^{{{string.Join(',', all)}}}";
    }

    private string AfterPrefix() => Operator is PathOperator.Atom or PathOperator.Next ? ToString() : AsOperand();

    private PathNode Dual(PathOperator dual) => this with { Operator = dual, Left = Left?.Negation(), Right = Right!.Negation() };

    /// <summary>What holds while <c>a W b</c> is undecided: b does not. With a lower bound, a must hold before it too, as in PRISM.</summary>
    private PathNode StillWaiting() =>
        Steps.Least > 0 || Gathered is not null ? new(PathOperator.And, Left, Right!.Negation()) : Right!.Negation();
}

/// <summary>How much of a reward must have been gathered.</summary>
internal sealed record RewardBound(RewardStructure Reward, CounterWindow Window)
{
    public override string ToString() => $"rew{{\"{Reward.Name ?? "reward"}\"}}{Window}";
}
