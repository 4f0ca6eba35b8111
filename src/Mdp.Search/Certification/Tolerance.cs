using Mdp.Core;

namespace Mdp.Search;

/// <summary>What a tree has to achieve.</summary>
/// <param name="Goal">What is optimised.</param>
/// <param name="Reference">The optimum, or the value of the caller's strategy.</param>
/// <param name="Error">The error that passes.</param>
internal sealed record Tolerance(Goal Goal, Interval Reference, double Error)
{
    public ErrorMeasure Measure { get; init; }

    /// <summary>What random play achieves, which is the scale of a normalised error.</summary>
    public Interval Random { get; init; }

    /// <summary>About how far a tree's value may lie from the reference.</summary>
    public double AllowedDistance => Error * ScaleAt(Goal.Hoped(Reference));

    /// <summary>Whether doing better than the reference is no error.</summary>
    public bool BetterIsFree { get; init; }

    /// <summary>
    /// The bound that the reference breaks or, if it speaks of some strategy, meets. A tree passes by doing so too, whatever its error.
    /// </summary>
    public Bound? Broken { get; init; }

    /// <summary>Whether the tree must keep the objective's bound, as a given strategy does.</summary>
    public bool MustKeepBound { get; init; }

    /// <summary>Whether the search aims at the error. Under a broken bound it does only where breaking it is too easy to explain anything.</summary>
    public bool AimsAtError { get; init; } = true;

    /// <summary>
    /// A normalised error has no scale where the finest intervals cannot tell random play from the reference. Whatever does as well has none.
    /// </summary>
    private bool IsRandomOptimal =>
        Measure == ErrorMeasure.Normalised && Overlap(Random, Reference)
            && Math.Max(Random.RelativeWidth, Reference.RelativeWidth) <= 10 * Interval.FinestWidth;

    /// <summary>The error at the ends of the intervals that make it largest.</summary>
    public double ErrorOf(Interval value) => IsRandomOptimal && Overlap(value, Reference)
        ? 0
        : new[] { Reference.Lower, Reference.Upper }.Max(reference => Math.Max(Between(reference, value.Lower), Between(reference, value.Upper)));

    /// <summary>This tolerance with the least error that intervals of a relative width can show.</summary>
    public Tolerance WithinPrecision(double width)
    {
        var (reference, relative) = (Goal.Hoped(Reference), this with { Measure = ErrorMeasure.Relative });
        var error = width * relative.ScaleAt(reference) / ScaleAt(reference);
        return this with { Error = double.IsFinite(error) ? error : width };
    }

    public bool IsPassedBy(InducedChain chain) => AgreesOnBound(chain) && (Broken is not null || ErrorOf(chain.Value) <= Error);

    public bool IsMetBy(InducedChain chain) => AgreesOnBound(chain) && (!AimsAtError || ErrorOf(chain.Value) <= Error);

    /// <summary>Whether any value within a chain's bounds would meet the tolerance.</summary>
    public bool MayBeMetBy(InducedChain chain)
    {
        var (value, objective) = (chain.Value, chain.Space.Objective);
        bool? keeps = Broken is not null ? objective.IsWitness : MustKeepBound;
        var nearest = BetterIsFree ? Goal.Hoped(value) : Math.Clamp(Goal.Hoped(Reference), value.Lower, value.Upper);
        var isOnWrongSide = (Broken is not null || MustKeepBound) && chain.Holds == !keeps;
        return !isOnWrongSide && (!AimsAtError || ErrorOf(Interval.Point(nearest)) <= Error);
    }

    public bool AgreesOnBound(InducedChain chain) =>
        Broken is not null ? chain.Holds == chain.Space.Objective.IsWitness : !MustKeepBound || chain.Holds == true;

    /// <summary>
    /// This tolerance, unless a limit left the reference so wide that no tree could be shown to meet it.
    /// The learner then aims at the end of it that is sure.
    /// </summary>
    public Tolerance Attainable()
    {
        var sure = Interval.Point(Goal.Sure(Reference));
        return AimsAtError && !MustKeepBound && ErrorOf(sure) > Error / 2 ? this with { Reference = sure, BetterIsFree = true } : this;
    }

    /// <summary>The worst value that meets the tolerance.</summary>
    public double WorstValue()
    {
        var hoped = Goal.Hoped(Reference);
        var byError = double.IsInfinity(hoped) ? hoped : hoped + (Goal.Maximise ? -AllowedDistance : AllowedDistance);
        return Broken is not null && (!AimsAtError || Goal.IsBetter(Broken.Value, byError)) ? Broken.Value : byError;
    }

    private static bool Overlap(Interval a, Interval b) => a.Lower <= b.Upper && b.Lower <= a.Upper;

    /// <summary>What a distance from a reference is divided by, or the least that this can be.</summary>
    private double ScaleAt(double reference) => Measure switch
    {
        ErrorMeasure.Absolute => 1,
        ErrorMeasure.Normalised => Math.Abs(reference - Math.Clamp(reference, Random.Lower, Random.Upper)),
        _ => Math.Abs(reference),
    };

    private double Between(double reference, double value)
    {
        if (reference == value || (BetterIsFree && Goal.IsBetter(value, reference)))
        {
            return 0;
        }

        return double.IsInfinity(reference) ? double.PositiveInfinity : Math.Abs(reference - value) / ScaleAt(reference);
    }
}
