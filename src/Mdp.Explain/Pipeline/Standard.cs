using Mdp.Core;

namespace Mdp.Explain;

/// <summary>What a tree has to achieve.</summary>
/// <param name="Goal">What is optimised.</param>
/// <param name="Reference">The optimum, or the value of the caller's strategy.</param>
/// <param name="Error">The relative error that passes.</param>
/// <param name="Broken">The bound that the reference breaks, if any. A tree then passes by breaking it too, whatever its error.</param>
/// <param name="MayExceed">Whether a tree can do better than the reference, which is then no error.</param>
internal sealed record Standard(Goal Goal, Interval Reference, double Error, Bound? Broken, bool MayExceed)
{
    /// <summary>The relative error at the ends of both intervals that make it largest.</summary>
    public double ErrorOf(Interval value) =>
        new[] { Reference.Lower, Reference.Upper }.Max(reference => Math.Max(Between(reference, value.Lower), Between(reference, value.Upper)));

    public bool IsMetBy(Interval value, bool isClosed) => Broken is null ? ErrorOf(value) <= Error : Broken.IsKeptBy(value, Goal, isClosed) == false;

    /// <summary>
    /// This standard, unless a limit left the reference so wide that no tree could be shown to meet it.
    /// The learner then aims at the end of it that is sure.
    /// </summary>
    public Standard Attainable() => new Interval(Goal.Sure(Reference), Goal.Sure(Reference)) is var sure
        && Broken is null && ErrorOf(sure) > Error / 2 ? this with { Reference = sure, MayExceed = true } : this;

    /// <summary>How much a tree may lose in an arena and still pass.</summary>
    public double AllowedLoss(Arena arena)
    {
        var worst = arena.Goal != Goal ? 1 : Broken?.Value ?? (Goal.Maximise ? Reference.Upper * (1 - Error) : Reference.Lower * (1 + Error));
        return double.IsInfinity(worst) ? double.MaxValue
            : Math.Max(0, (arena.Goal.Maximise ? arena.Optimum - worst : worst - arena.Optimum) * (1 - 1e-6));
    }

    private double Between(double reference, double value) => reference == value || (MayExceed && Goal.IsBetter(value, reference)) ? 0
        : double.IsInfinity(reference) ? double.PositiveInfinity : Math.Abs(reference - value) / reference;
}
