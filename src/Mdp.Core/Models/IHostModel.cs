namespace Mdp.Core;

/// <summary>A number by which to tell whether a state keeps growing: a counter, or the size of a collection.</summary>
/// <param name="Name">What it is the value of, as in <c>Inbox.Count</c>.</param>
/// <param name="Value">Its distance from 0.</param>
/// <param name="IsSize">Whether it counts elements, each of which takes memory.</param>
internal sealed record Magnitude(string Name, long Value, bool IsSize)
{
    public static Magnitude OfNumber(string name, Int128 number) =>
        new(number < 0 ? "-" + name : name, long.CreateSaturating(Int128.Abs(number)), IsSize: false);
}

/// <summary>A model whose states stand for objects of the host, which may be of any size. The defaults are for one whose states are not.</summary>
internal interface IHostModel : IModel
{
    /// <summary>The memory that the model takes for the values that it has met, beside that of any state space.</summary>
    long StoredBytes => 0;

    /// <summary>The number of elements in a state's collections, at all depths.</summary>
    int SizeOf(ReadOnlySpan<int> state) => 0;

    /// <summary>All that might grow without end in a state.</summary>
    IEnumerable<Magnitude> MagnitudesOf(int[] state) => [];

    /// <summary>Asks for a state's choices once more, and watches the objects that they lead to.</summary>
    /// <exception cref="InputException">One of those was reused, and so is no longer what its choice was made with.</exception>
    void RequireSuccessorsUnchanged(int[] state)
    {
    }
}
