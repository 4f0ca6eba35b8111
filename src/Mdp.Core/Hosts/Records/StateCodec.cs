namespace Mdp.Core.Hosts;

/// <summary>Turns the host's states into vectors of integers and back, and names the vector's places. Thread-safe.</summary>
internal sealed class StateCodec<TState>
{
    private readonly Codec<TState> codec;
    private readonly bool canChange;

    /// <exception cref="InputException">
    /// A state cannot hold a member of that type, or the value that <paramref name="initial"/> has there.
    /// </exception>
    public StateCodec(TState initial, Type actionType)
    {
        Shapes = new ShapeCatalogue(typeof(TState).Assembly, actionType.Assembly);
        Shape = Shapes.OfState(typeof(TState), initial);
        codec = (Codec<TState>)Shape.Codec;
        IsPlain = Shape.Descendants().Append(Shape).All(shape => shape is RecordShape or ScalarShape { Table: null });
        canChange = !Shape.IsImmutable;
        Initial = Encode(initial);
    }

    public ShapeCatalogue Shapes { get; }

    public Shape Shape { get; }

    /// <summary>Whether a state is integers and nothing else, so that its vector means the same to every model of its type.</summary>
    public bool IsPlain { get; }

    public int[] Initial { get; }

    /// <summary>What stands before the names of the state's members. A state that has none goes by a name of its own.</summary>
    private string RootPath => Shape is RecordShape ? "" : StateTerm.Name;

    public int[] Encode(TState state)
    {
        var values = new int[Shape.Width];
        return TryEncode(state, values) is { } complaint ? throw new InputException(complaint) : values;
    }

    /// <summary>Writes a state, or says what is wrong with it.</summary>
    public string? TryEncode(TState state, Span<int> values) => codec.TryWrite(state, values, "state");

    public TState Decode(ReadOnlySpan<int> values) => codec.Read(values);

    public string Describe(ReadOnlySpan<int> values) => Variable.Describe([.. Variables(_ => false)], values);

    public List<Magnitude> MagnitudesOf(ReadOnlySpan<int> values) => Magnitudes.Of(RootPath, Shape, values);

    /// <summary>How a state differs from the values that it had, as in <c>Count=1</c>; null if it does not.</summary>
    public string? ChangeIn(TState state, ReadOnlySpan<int> before)
    {
        Span<int> after = stackalloc int[Shape.Width];
        before[..after.Length].CopyTo(after);
        if (TryEncode(state, after) is { } complaint)
        {
            return complaint;
        }

        return before.StartsWith(after) ? null : ValueChanges.Between(RootPath, Shape, before[..after.Length], after)[0];
    }

    /// <param name="state">A state that the host's code was given.</param>
    /// <param name="before">The values that it was made from.</param>
    /// <param name="subject">What to call that code.</param>
    /// <exception cref="InputException">The code has changed the state.</exception>
    public void RequireUnchanged(TState state, ReadOnlySpan<int> before, string subject)
    {
        if (canChange && ChangeIn(state, before) is { } change)
        {
            throw new InputException($"{subject} changed the state {Describe(before)} in place ({change}). "
                + "It must leave the state that it is given as it is: change a copy, or use records and immutable collections");
        }
    }

    /// <summary>One variable for each cell. Only integers, Booleans and enums are tested as they stand.</summary>
    public IEnumerable<Variable> Variables(Func<string, bool> isHidden) => VariablesOf(Shape, "", "", isHidden);

    private IEnumerable<Variable> VariablesOf(Shape shape, string path, string memberPath, Func<string, bool> isHidden)
    {
        if (shape is RecordShape record)
        {
            // Stored trees know the elements of a plain state's tuples by number.
            return record.Members.SelectMany(member => VariablesOf(member.Shape,
                TypeUse.Join(path, IsPlain ? Reflected.NameOf(member.Field) : member.Name), TypeUse.Join(memberPath, member.Name), isHidden));
        }

        var name = path.Length == 0 ? StateTerm.Name : path;
        var own = (shape as ScalarShape)?.AsVariable(name);
        return [own is not null && !isHidden(memberPath) ? own.InCSharp() : Variable.Untested(own ?? new Variable(name), new CellMeaning(shape))];
    }
}
