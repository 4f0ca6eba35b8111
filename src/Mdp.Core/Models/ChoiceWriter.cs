using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Mdp.Core;

/// <summary>Receives the choices of one state. It is reused, so a model must not keep it, or a span from it.</summary>
public sealed class ChoiceWriter
{
    /// <summary>How far a choice's probabilities may sum from 1. They are then scaled to 1.</summary>
    internal const double SumTolerance = 1e-5;
    internal const int MostBranches = 250_000;

    private readonly IModel model;
    private readonly StateLayout layout;
    private readonly int width;
    private readonly int[] source;
    private readonly int[] successor;
    private readonly ulong[] sourceKey;
    private Expansions output = null!;
    private int firstBranch;
    private double pending;
    private double sum;
    private bool inChoice;
    private bool hasTinyWeight;
    private int[] scratch = [];

    internal ChoiceWriter(IModel model, StateLayout layout)
    {
        (this.model, this.layout, width) = (model, layout, model.Variables.Count);
        var padded = (width + Vector256<int>.Count - 1) / Vector256<int>.Count * Vector256<int>.Count;
        (source, successor, sourceKey) = (new int[padded], new int[padded], new ulong[layout.Words]);
    }

    internal static string TooManyBranches => $"the choices of one state pass the limit of {Numbers.Count(MostBranches)} branches";

    internal int? CurrentKind => inChoice ? output.Kind[output.ChoiceCount - 1] : null;

    /// <summary>Starts a choice. <paramref name="kind"/> is a small number, 0 or more, that <see cref="IModel.Describe"/> knows.</summary>
    public void BeginChoice(int kind)
    {
        EndChoice();
        if (kind < 0)
        {
            throw Fault($"a choice has the negative kind {kind}");
        }

        output.AddChoice(kind);
        (inChoice, sum) = (true, 0);
    }

    /// <summary>
    /// Adds a branch to the current choice and returns its successor, which starts as a copy of the state.
    /// Set the variables that change before the next call. A branch of probability 0 is dropped, and so is one that misses 0 only by the
    /// rounding of a difference, as <c>1 - 0.9 - 0.1</c> and <c>1 - 0.7 - 0.3</c> do.
    /// </summary>
    public Span<int> AddBranch(double probability)
    {
        EndBranch();
        if (!inChoice || !(probability >= -RoundingResidue.Greatest) || output.BranchCount - firstBranch >= MostBranches)
        {
            throw BadBranch(probability);
        }

        sum += probability;
        hasTinyWeight |= probability <= RoundingResidue.Greatest;
        pending = probability <= 0 ? -1 : probability;
        return successor.AsSpan(0, width);
    }

    /// <summary>Working memory for the model, which cannot hold any of its own.</summary>
    internal int[] Scratch(int length) => scratch.Length >= length ? scratch : scratch = new int[length];

    /// <summary>Expands a state. Each successor's key starts from <paramref name="key"/>.</summary>
    internal void Expand(ReadOnlySpan<int> state, ReadOnlySpan<ulong> key, Expansions into)
    {
        (output, firstBranch, pending, inChoice) = (into, into.BranchCount, 0, false);
        state.CopyTo(source);
        state.CopyTo(successor);
        key.CopyTo(sourceKey);
        model.WriteChoices(state, this);
        EndChoice();
    }

    /// <summary>A fault of the model, naming the state and the choice being written.</summary>
    internal InputException Fault(string message, SourcePlace? place = null)
    {
        var choice = place is null && CurrentKind is { } kind ? $" and the choice '{model.Describe(kind)}'" : "";
        return new InputException($"{message}, in the state {Variable.Describe(model.Variables, source)}{choice}", place);
    }

    private InputException BadBranch(double probability) => Fault(!inChoice ? "AddBranch was called before BeginChoice"
        : probability >= 0 ? TooManyBranches
        : $"{Numbers.Exact(probability)} is not a probability");

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void EndChoice()
    {
        if (!inChoice)
        {
            return;
        }

        EndBranch();
        if (!(Math.Abs(sum - 1) <= SumTolerance))
        {
            throw BadChoice();
        }

        if (hasTinyWeight)
        {
            DropResidues();
        }

        if (Math.Abs(sum - 1) > 4e-16)
        {
            Rescale();
        }

        output.BranchEnd[output.ChoiceCount - 1] = output.BranchCount;
        inChoice = false;
    }

    private int FirstOfChoice() => output.ChoiceCount > 1 ? output.BranchEnd[output.ChoiceCount - 2] : 0;

    private void DropResidues()
    {
        hasTinyWeight = false;
        if (model is ISourceModel)
        {
            // Its weights are exact.
            return;
        }

        var kept = FirstOfChoice();
        RoundingResidue.Clear(output.Probability.AsSpan(kept..output.BranchCount));
        for (var branch = kept; branch < output.BranchCount; branch++)
        {
            if (output.Probability[branch] > 0)
            {
                output.KeyOf(branch).CopyTo(output.KeyOf(kept));
                output.Probability[kept++] = output.Probability[branch];
            }
        }

        output.BranchCount = kept;
    }

    private void Rescale()
    {
        for (var branch = FirstOfChoice(); branch < output.BranchCount; branch++)
        {
            output.Probability[branch] /= sum;
        }
    }

    private InputException BadChoice() => Fault($"the probabilities sum to {Numbers.Short(sum)}, not 1");

    /// <summary>Packs the successor by its differences from the state, which are few, and restores the copy.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void EndBranch()
    {
        if (pending <= 0)
        {
            if (pending < 0)
            {
                source.CopyTo(successor, 0);
                pending = 0;
            }

            return;
        }

        var key = output.AddBranch(pending, sourceKey);
        pending = 0;
        var (before, after) = (source, successor);
        for (var start = 0; start < before.Length; start += Vector256<int>.Count)
        {
            var original = Vector256.Create(before, start);
            var changed = ~Vector256.Equals(original, Vector256.Create(after, start)).ExtractMostSignificantBits() & 0xFF;
            for (; changed != 0; changed &= changed - 1)
            {
                var variable = start + BitOperations.TrailingZeroCount(changed);
                if (!layout.TryWrite(key, variable, after[variable]))
                {
                    throw Fault(layout.RangeMessage(variable, after[variable]));
                }
            }

            original.CopyTo(after, start);
        }
    }
}
