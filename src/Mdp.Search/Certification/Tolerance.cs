using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// What a tree has to achieve: an error from a reference value, a verdict on the objective's bound, or both. All values are as the user sees them.
/// A tree <i>passes</i> if it may be shown as the answer, and <i>meets</i> the tolerance if it does all that the search aims at.
/// These differ only under <see cref="AimsAtWorstCase"/>.
/// </summary>
/// <param name="Goal">What is optimised, in the user's direction.</param>
/// <param name="Reference">The optimum, or the value of the caller's strategy.</param>
/// <param name="Error">The error that passes.</param>
internal sealed record Tolerance(Goal Goal, Interval Reference, double Error)
{
    public ErrorMeasure Measure { get; init; }

    /// <summary>What random play achieves, which is the scale of a normalised error.</summary>
    public Interval Random { get; init; }

    /// <summary>Whether doing better than the reference is no error.</summary>
    public bool BetterIsFree { get; init; }

    /// <summary>What the tree's <see cref="InducedChain.Holds"/> must be, if anything.</summary>
    public bool? RequiredVerdict { get; init; }

    /// <summary>
    /// The bound, where one strategy shows its verdict: a counterexample to a claim about all strategies, or a witness for one about some.
    /// A tree passes by being such a strategy, whatever its error.
    /// </summary>
    public Bound? BoundToShow { get; init; }

    /// <summary>Whether the search aims at the error. With a <see cref="BoundToShow"/>, it mostly does not.</summary>
    public bool AimsAtError { get; init; } = true;

    /// <summary>Whether even random play breaks the bound. That explains nothing, so the search aims at the worst case too.</summary>
    public bool AimsAtWorstCase => BoundToShow is not null && AimsAtError;

    /// <summary>About how far a tree's value may lie from the reference.</summary>
    public double AllowedDistance => Error * ScaleAt(Goal.Optimistic(Reference));

    /// <summary>
    /// A normalised error has no scale where the finest intervals cannot tell random play from the reference. Whatever does as well has no error.
    /// </summary>
    private bool IsRandomOptimal => Measure == ErrorMeasure.Normalised && Overlap(Random, Reference)
        && Math.Max(Random.RelativeWidth, Reference.RelativeWidth) <= 10 * Interval.FinestWidth;

    /// <summary>The tolerance that some options ask for, around the optimum or around a given strategy.</summary>
    public static Tolerance For(Solution optimum, InducedChain? given, InducedChain randomPlay, SearchOptions options)
    {
        var objective = optimum.Space.Objective;
        var holds = given is null ? optimum.Holds : given.Holds;
        var isShownByOneStrategy = holds == objective.IsWitness;

        // Under a bound that a given strategy does not break, doing "better" means coming nearer to breaking it.
        var staysWithinBound = given is not null && objective.Bound is not null && !objective.IsWitness && holds != false;
        var tolerance = new Tolerance(optimum.Space.Goal.Asked, given?.Value ?? optimum.Value, options.Error)
        {
            Measure = options.Measure,
            Random = randomPlay.Value,
            BetterIsFree = given is not null && !staysWithinBound,
            RequiredVerdict = isShownByOneStrategy || staysWithinBound ? holds : null,
            BoundToShow = isShownByOneStrategy ? objective.Bound : null,
            AimsAtError = !isShownByOneStrategy || (randomPlay.Holds == false && !objective.IsWitness),
        };
        return options.Error > 0 ? tolerance : tolerance.WithinPrecision(options.Precision);
    }

    /// <summary>The error at the ends of the intervals that make it largest.</summary>
    public double ErrorOf(Interval value)
    {
        return IsRandomOptimal && Overlap(value, Reference) ? 0 : Math.Max(ErrorFrom(Reference.Lower), ErrorFrom(Reference.Upper));

        double ErrorFrom(double reference) => Math.Max(ErrorBetween(reference, value.Lower), ErrorBetween(reference, value.Upper));
    }

    public bool AgreesOnBound(InducedChain chain) => RequiredVerdict is null || chain.Holds == RequiredVerdict;

    public bool IsPassedBy(InducedChain chain) => Admits(chain) && (BoundToShow is not null || ErrorOf(chain.Value) <= Error);

    public bool IsMetBy(InducedChain chain) => Admits(chain) && (!AimsAtError || ErrorOf(chain.Value) <= Error);

    /// <summary>Whether any value within a chain's bounds would meet the tolerance.</summary>
    public bool MayBeMetBy(InducedChain chain)
    {
        var value = chain.Value;
        var nearest = BetterIsFree ? Goal.Optimistic(value) : Math.Clamp(Goal.Optimistic(Reference), value.Lower, value.Upper);
        return !IsContradictedBy(chain.Holds) && (!AimsAtError || ErrorOf(Interval.Point(nearest)) <= Error);
    }

    /// <summary>Whether a verdict on the bound is decided, and is not the required one.</summary>
    public bool IsContradictedBy(bool? verdict) => RequiredVerdict is { } required && verdict == !required;

    /// <summary>This tolerance with the least error that intervals of a relative width can show.</summary>
    public Tolerance WithinPrecision(double width)
    {
        var reference = Goal.Optimistic(Reference);
        var error = width * Math.Abs(reference) / ScaleAt(reference);
        return this with { Error = double.IsFinite(error) ? error : width };
    }

    /// <summary>
    /// This tolerance, unless a limit left the reference so wide that no tree could be shown to meet it.
    /// The search then aims at the end of it that is guaranteed.
    /// </summary>
    public Tolerance Attainable()
    {
        var guaranteed = Interval.Point(Goal.Pessimistic(Reference));
        var mustKeepBound = RequiredVerdict is not null && BoundToShow is null;
        var isTooWide = AimsAtError && !mustKeepBound && ErrorOf(guaranteed) > Error / 2;
        return isTooWide ? this with { Reference = guaranteed, BetterIsFree = true } : this;
    }

    /// <summary>The worst value that meets the tolerance.</summary>
    public double WorstValue()
    {
        var worst = Goal.Optimistic(Reference);
        if (!double.IsInfinity(worst))
        {
            worst += Goal.Maximise ? -AllowedDistance : AllowedDistance;
        }

        return BoundToShow is { } bound && (!AimsAtError || Goal.IsBetter(bound.Value, worst)) ? bound.Value : worst;
    }

    private static bool Overlap(Interval a, Interval b) => a.Lower <= b.Upper && b.Lower <= a.Upper;

    private bool Admits(InducedChain chain) => chain.Unfairness is null && AgreesOnBound(chain);

    /// <summary>What a distance from a reference is divided by, or the least that this can be.</summary>
    private double ScaleAt(double reference) => Measure switch
    {
        ErrorMeasure.Absolute => 1,
        ErrorMeasure.Normalised => Math.Abs(reference - Math.Clamp(reference, Random.Lower, Random.Upper)),
        _ => Math.Abs(reference),
    };

    private double ErrorBetween(double reference, double value)
    {
        if (reference == value || (BetterIsFree && Goal.IsBetter(value, reference)))
        {
            return 0;
        }

        // Dividing an infinite distance by an infinite scale would give no number at all.
        var distance = Math.Abs(reference - value);
        return double.IsInfinity(distance) ? double.PositiveInfinity : distance / ScaleAt(reference);
    }
}
