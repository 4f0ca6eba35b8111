using System.Runtime.InteropServices;

namespace Mdp.Core.Hosts;

/// <summary>Turns the host's objects into the cells of a <see cref="Shape"/>, and back. Thread-safe.</summary>
internal abstract class Codec
{
    public static Codec Make(Type definition, Type[] arguments, Shape shape) =>
        (Codec)Activator.CreateInstance(definition.MakeGenericType(arguments), shape)!;

    /// <exception cref="ValueFault">The value is not one that the shape can hold.</exception>
    public abstract void WriteObject(object? value, Span<int> cells);

    public abstract object? ReadObject(ReadOnlySpan<int> cells);
}

internal abstract class Codec<T>(Shape shape) : Codec
{
    private readonly int width = shape.Width;

    /// <summary>Writes a value. What the cells held before may serve as a guess.</summary>
    /// <exception cref="ValueFault">The value is not one that the shape can hold.</exception>
    public abstract void Write(T value, Span<int> cells);

    /// <summary>The value. Whatever can change in it is the caller's own copy.</summary>
    public abstract T Read(ReadOnlySpan<int> cells);

    /// <summary>Writes a value, or says what is wrong with it.</summary>
    /// <param name="value">The value.</param>
    /// <param name="cells">Its place.</param>
    /// <param name="what">What to call it, such as <c>state</c>.</param>
    public string? TryWrite(T value, Span<int> cells, string what)
    {
        ValueFault fault;
        try
        {
            Write(value, cells);
            return null;
        }
        catch (ValueFault thrown)
        {
            fault = thrown;
        }

        // This is outside the handler, which runs on top of the stack that threw. That stack may be full.
        return fault.Describe(what, shape, value);
    }

    public sealed override void WriteObject(object? value, Span<int> cells) => Write((T)value!, cells);

    public sealed override object? ReadObject(ReadOnlySpan<int> cells) => Read(cells);

    public void WriteAt(T value, ref int first) => Write(value, MemoryMarshal.CreateSpan(ref first, width));

    public T ReadAt(ref int first) => Read(MemoryMarshal.CreateReadOnlySpan(ref first, width));
}
