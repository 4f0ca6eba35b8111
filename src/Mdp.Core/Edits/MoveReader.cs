using System.Runtime.InteropServices;

namespace Mdp.Core;

/// <summary>One choice of a state, as the model writes it.</summary>
/// <param name="Kind">The model's number for it.</param>
/// <param name="Successors">The state that each branch leads to.</param>
/// <param name="Probabilities">The probability of each branch.</param>
internal sealed record Move(int Kind, int[][] Successors, double[] Probabilities);

/// <summary>Asks a model for the choices of single states, under no objective, and remembers them. One thread's own.</summary>
internal sealed class MoveReader
{
    private const int MostRemembered = 20_000;

    private readonly StateLayout layout;
    private readonly ChoiceWriter writer;
    private readonly Expansions output;
    private readonly Dictionary<int[], Move[]> known =
        new(EqualityComparer<int[]>.Create((a, b) => a.AsSpan().SequenceEqual(b), HashOf));

    public MoveReader(IModel model)
    {
        layout = new StateLayout(model.Variables);
        writer = new ChoiceWriter(model, layout);
        output = new Expansions(layout.Words);
    }

    public Move[] From(int[] state)
    {
        if (known.TryGetValue(state, out var moves))
        {
            return moves;
        }

        if (known.Count == MostRemembered)
        {
            known.Clear();
        }

        output.Clear(firstState: 0);
        writer.Expand(state, layout.Pack(state, message => new InputException(message)), output);
        return known[state] = [.. Enumerable.Range(0, output.ChoiceCount).Select(MoveOf)];
    }

    /// <summary>Null where the model fails. This is for states that no verdict rests on, which may be ones that it was never meant for.</summary>
    public Move[]? TryFrom(int[] state)
    {
        try
        {
            return From(state);
        }
        catch (Exception failure) when (failure is not OutOfMemoryException)
        {
            return null;
        }
    }

    private static int HashOf(int[] state)
    {
        var hash = default(HashCode);
        hash.AddBytes(MemoryMarshal.AsBytes(state.AsSpan()));
        return hash.ToHashCode();
    }

    private Move MoveOf(int choice)
    {
        var first = output.FirstBranchOf(choice);
        var end = output.BranchEnd[choice];
        return new Move(output.Kind[choice], [.. Enumerable.Range(first, end - first).Select(SuccessorOf)], output.Probability[first..end]);
    }

    private int[] SuccessorOf(int branch)
    {
        var successor = new int[layout.Variables.Count];
        layout.Unpack(output.KeyOf(branch), successor);
        return successor;
    }
}
