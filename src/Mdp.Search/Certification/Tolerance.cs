using Mdp.Core;

namespace Mdp.Search;

/// <summary>What a tree has to achieve.</summary>
/// <param name="Goal">What is optimised.</param>
/// <param name="Reference">The optimum, or the value of the caller's strategy.</param>
/// <param name="Error">The error that passes.</param>
internal sealed record Tolerance(Goal Goal, Interval Reference, double Error)
{
    /// <summary>Whether doing better than the reference is no error.</summary>
    public bool BetterIsFree { get; init; }

    /// <summary>The bound that the reference breaks, if any. A tree passes by breaking it too, whatever its error.</summary>
    public Bound? Broken { get; init; }

    /// <summary>Whether the tree must keep the objective's bound, as a given strategy does.</summary>
    public bool MustKeepBound { get; init; }

    /// <summary>Whether the search aims at the error. Under a broken bound it does only where breaking it is too easy to explain anything.</summary>
    public bool AimsAtError { get; init; } = true;

    /// <summary>The relative error at the ends of both intervals that make it largest.</summary>
    public double ErrorOf(Interval value) =>
        new[] { Reference.Lower, Reference.Upper }.Max(reference => Math.Max(Between(reference, value.Lower), Between(reference, value.Upper)));

    public bool IsPassedBy(InducedChain chain) => AgreesOnBound(chain) && (Broken is not null || ErrorOf(chain.Value) <= Error);

    public bool IsMetBy(InducedChain chain) => AgreesOnBound(chain) && (!AimsAtError || ErrorOf(chain.Value) <= Error);

    public bool AgreesOnBound(InducedChain chain) => Broken is not null ? chain.Holds == false : !MustKeepBound || chain.Holds == true;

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
        var byError = Goal.Maximise ? Reference.Upper * (1 - Error) : Reference.Lower * (1 + Error);
        return Broken is not null && (!AimsAtError || Goal.IsBetter(Broken.Value, byError)) ? Broken.Value : byError;
    }

    private double Between(double reference, double value)
    {
        if (reference == value || (BetterIsFree && Goal.IsBetter(value, reference)))
        {
            return 0;
        }

        return double.IsInfinity(reference) ? double.PositiveInfinity : Math.Abs(reference - value) / reference;
    }
}
