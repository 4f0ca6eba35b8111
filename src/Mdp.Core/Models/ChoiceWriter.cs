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

    /// <summary>A sum that is this near to 1 misses it only by rounding, and is not worth scaling.</summary>
    private const double RoundingOfSum = 4e-16;

    private readonly IModel model;
    private readonly StateLayout layout;
    private readonly int width;
    private readonly int[] source;
    private readonly int[] successor;
    private readonly ulong[] sourceKey;

    /// <summary>A model from a file works out what its weights mean. A host computes them in doubles.</summary>
    private readonly bool hasRoundedWeights;

    private Expansions output = null!;
    private int firstChoice;
    private int firstBranch;
    private bool inChoice;
    private bool inBranch;
    private double branchProbability;
    private double sum;
    private bool mayNeedRepair;
    private int[] scratch = [];
    private double[] weightScratch = [];

    internal ChoiceWriter(IModel model, StateLayout layout)
    {
        this.model = model;
        this.layout = layout;
        width = model.Variables.Count;
        hasRoundedWeights = model is not ISourceModel;

        // States are compared a whole vector at a time.
        var padded = (width + Vector256<int>.Count - 1) / Vector256<int>.Count * Vector256<int>.Count;
        source = new int[padded];
        successor = new int[padded];
        sourceKey = new ulong[layout.Words];
    }

    internal static string TooManyBranches => $"the choices of one state pass the limit of {Numbers.Count(MostBranches)} branches";

    /// <summary>Whether an edit has left the state that was last expanded with none of its choices.</summary>
    internal bool HasLostLastChoice { get; private set; }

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
        inChoice = true;
        sum = 0;
    }

    /// <summary>
    /// Adds a branch to the current choice and returns its successor, which starts as a copy of the state.
    /// Set the variables that change before the next call. A branch of probability 0 is dropped, and so is one that misses 0 only by the
    /// rounding of a difference, as <c>1 - 0.9 - 0.1</c> and <c>1 - 0.7 - 0.3</c> do. Likewise <c>1 - 0.9955</c> counts as 0.0045.
    /// </summary>
    public Span<int> AddBranch(double probability)
    {
        EndBranch();
        if (!inChoice || !(probability >= -RoundingResidue.Greatest) || output.BranchCount - firstBranch >= MostBranches)
        {
            throw BadBranch(probability);
        }

        sum += probability;
        mayNeedRepair |= hasRoundedWeights && RoundingResidue.MayBeIn(probability);
        branchProbability = probability;
        inBranch = true;
        return successor.AsSpan(0, width);
    }

    internal static bool IsOne(double sum) => Math.Abs(sum - 1) <= SumTolerance;

    internal static string WrongSum(double sum) => $"the probabilities sum to {Numbers.Short(sum)}, not 1";

    internal static string NoProbability(double weight) => $"{Numbers.Exact(weight)} is not a probability";

    /// <summary>Working memory for the model, which cannot hold any of its own.</summary>
    internal int[] Scratch(int length) => scratch.Length >= length ? scratch : scratch = new int[length];

    internal double[] WeightScratch(int length) => weightScratch.Length >= length ? weightScratch : weightScratch = new double[length];

    /// <summary>Expands a state. Each successor's key starts from <paramref name="key"/>.</summary>
    internal void Expand(ReadOnlySpan<int> state, ReadOnlySpan<ulong> key, Expansions into)
    {
        output = into;
        firstChoice = into.ChoiceCount;
        firstBranch = into.BranchCount;
        HasLostLastChoice = false;
        inChoice = inBranch = false;
        state.CopyTo(source);
        state.CopyTo(successor);
        key.CopyTo(sourceKey);
        model.WriteChoices(state, this);
        EndChoice();
    }

    /// <summary>Edits the choices that were written for this state.</summary>
    internal void Apply(ModelEdit edit)
    {
        EndChoice();
        var hadChoice = output.ChoiceCount > firstChoice;
        output.RemoveChoices(firstChoice, firstBranch, kind => edit.Removes(source.AsSpan(0, width), kind, model));
        HasLostLastChoice |= hadChoice && output.ChoiceCount == firstChoice;
        for (var choice = firstChoice; choice < output.ChoiceCount; choice++)
        {
            foreach (var own in edit.Of(output.Kind[choice], model))
            {
                if (own.Kept is { } part && own.When(source.AsSpan(0, width)))
                {
                    Keep(part, choice);
                }
            }
        }
    }

    /// <summary>A fault of the model, naming the state and the choice being written.</summary>
    internal InputException Fault(string message, SourcePlace? place = null)
    {
        var choice = place is null && CurrentKind is { } kind ? $" and the choice '{model.Describe(kind)}'" : "";
        return new InputException($"{message}, in the state {Variable.Describe(model.Variables, source)}{choice}", place);
    }

    private void Keep(StatePart part, int choice)
    {
        for (var branch = output.FirstBranchOf(choice); branch < output.BranchEnd[choice]; branch++)
        {
            var key = output.KeyOf(branch);
            layout.TryWrite(key, part.Variable, part.Keep(source[part.Variable], layout.Read(key, part.Variable)));
        }
    }

    private InputException BadBranch(double probability) => Fault(probability switch
    {
        _ when !inChoice => "AddBranch was called before BeginChoice",
        >= -RoundingResidue.Greatest => TooManyBranches,
        _ => NoProbability(probability),
    });

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void EndChoice()
    {
        if (!inChoice)
        {
            return;
        }

        EndBranch();
        if (!IsOne(sum))
        {
            throw BadChoice();
        }

        if (mayNeedRepair)
        {
            RepairWeights();
        }

        if (Math.Abs(sum - 1) > RoundingOfSum)
        {
            Rescale();
        }

        output.BranchEnd[output.ChoiceCount - 1] = output.BranchCount;
        inChoice = false;
    }

    private int FirstOfChoice() => output.ChoiceCount > 1 ? output.BranchEnd[output.ChoiceCount - 2] : 0;

    private void RepairWeights()
    {
        mayNeedRepair = false;
        var kept = FirstOfChoice();
        RoundingResidue.Remove(output.Probability.AsSpan(kept..output.BranchCount));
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

    private InputException BadChoice() => Fault(WrongSum(sum));

    /// <summary>Packs the successor by its differences from the state, which are few, and restores the copy.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void EndBranch()
    {
        if (!inBranch)
        {
            return;
        }

        inBranch = false;
        if (branchProbability <= 0)
        {
            source.CopyTo(successor, 0);
            return;
        }

        var key = output.AddBranch(branchProbability, sourceKey);
        var (before, after) = (source, successor);
        for (var start = 0; start < before.Length; start += Vector256<int>.Count)
        {
            var original = Vector256.Create(before, start);
            var changed = (~Vector256.Equals(original, Vector256.Create(after, start))).ExtractMostSignificantBits();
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
