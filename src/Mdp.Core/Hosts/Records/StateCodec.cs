namespace Mdp.Core.Hosts;

/// <summary>Turns the host's states into vectors of integers and back, and names the vector's places. Thread-safe.</summary>
internal sealed class StateCodec<TState>
{
    private readonly Codec<TState> codec;

    /// <exception cref="InputException">
    /// A state cannot hold a member of that type, or the value that <paramref name="initial"/> has there.
    /// </exception>
    public StateCodec(TState initial, Type actionType)
    {
        Shapes = new ShapeCatalogue(typeof(TState).Assembly, actionType.Assembly);
        Shape = Shapes.OfState(typeof(TState), initial);
        codec = (Codec<TState>)Shape.Codec;
        IsPlain = Shape.Descendants().Append(Shape).All(shape => shape is RecordShape or ScalarShape { Table: null });
        Initial = Encode(initial);
    }

    public ShapeCatalogue Shapes { get; }

    public Shape Shape { get; }

    /// <summary>Whether a state is integers and nothing else, so that its vector means the same to every model of its type.</summary>
    public bool IsPlain { get; }

    public int[] Initial { get; }

    public int[] Encode(TState state)
    {
        var values = new int[Shape.Width];
        return TryEncode(state, values) is { } complaint ? throw new InputException(complaint) : values;
    }

    /// <summary>Writes a state, or says what is wrong with it.</summary>
    public string? TryEncode(TState state, Span<int> values)
    {
        ValueFault fault;
        try
        {
            codec.Write(state, values);
            return null;
        }
        catch (ValueFault thrown)
        {
            fault = thrown;
        }

        // A handler runs on top of the stack that threw, which may be full.
        return fault.Describe("state", Shape, state);
    }

    public TState Decode(ReadOnlySpan<int> values) => codec.Read(values);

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
        return [own is not null && !isHidden(memberPath) ? own.InCSharp() : Variable.Untested(own ?? new Variable(name), shape)];
    }
}
