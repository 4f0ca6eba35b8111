using System.ComponentModel;
using Mdp.Core;
using Mdp.Learning;
using Mdp.Solvers;

namespace Mdp.Search;

/// <summary>What a tree has to achieve, and how it is looked for.</summary>
public sealed record SearchOptions
{
    /// <summary>How <see cref="Error"/> is measured; relatively by default.</summary>
    public ErrorMeasure Measure { get; init => field = Enum.IsDefined(value) ? value : throw new ArgumentOutOfRangeException(nameof(Measure)); }

    /// <summary>The error that the tree may have; 0.01 by default. 0 means as little as the precision can tell.</summary>
    public double Error
    {
        get;
        init => field = value >= 0 && double.IsFinite(value)
            ? value
            : throw new ArgumentOutOfRangeException(nameof(Error), "The value must be finite and at least 0.");
    } = 0.01;

    /// <summary>The relative width of the intervals, from 1e-12 to below 1; 1e-6 by default.</summary>
    public double Precision { get; init => field = new SolverOptions { Precision = value }.Precision; } = 1e-6;

    /// <summary>If set, the best tree of at most this many nodes is wanted, whatever its error.</summary>
    public int? MaxNodes
    {
        get;
        init => field = value is null or >= 1 ? value : throw new ArgumentOutOfRangeException(nameof(MaxNodes), "The value must be at least 1.");
    }

    /// <summary>If set, a tree whose chain is too large to solve is judged by simulation, with this confidence. For probabilities only.</summary>
    public double? Confidence { get; init => field = value is { } given ? new SimulationOptions { Confidence = given }.Confidence : null; }

    /// <summary>Whether the tree is a controller: its tests look only at the state, and its leaves say what to take.</summary>
    public bool Controller { get; init; }

    /// <summary>Whether a tree may test the model's own guard atoms, formulas and labels, and compare two variables.</summary>
    public bool RichTests { get; init; }

    /// <summary>How the tree is found; <see cref="TreeLearner.Search"/> by default.</summary>
    public TreeLearner Learner { get; init => field = Enum.IsDefined(value) ? value : throw new ArgumentOutOfRangeException(nameof(Learner)); }

    /// <summary>Whether <see cref="Learner"/> is <see cref="TreeLearner.C45"/>.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public bool OnlyImitates { get => Learner == TreeLearner.C45; init => Learner = value ? TreeLearner.C45 : TreeLearner.Search; }

    /// <summary>If set, C4.5 runs once with these, instead of looking for the largest least leaf weight that passes.</summary>
    public C45Options? C45 { get; init; }

    /// <summary>The same as <see cref="ToSolverOptions"/>.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public SolverOptions ForSolver => ToSolverOptions();

    /// <summary>
    /// How to solve for the optimum. Where an error that is not relative proves to need more, <see cref="TreeProblem"/> solves again.
    /// </summary>
    public SolverOptions ToSolverOptions() => ForRelativeError(Error > 0 ? Error : Precision);

    /// <summary>
    /// The intervals must leave most of the error to the tree, and since losses add up along a run, ties between choices must be told far more finely
    /// still.
    /// </summary>
    internal SolverOptions ForRelativeError(double error)
    {
        var precision = Math.Max(Math.Min(Precision, error / 20), Interval.FinestWidth);
        var statePrecision = Math.Min(precision, Math.Max(error * 1e-4, 1e-10));
        return new SolverOptions { Precision = precision, StatePrecision = statePrecision, Coverage = Coverage.LikelyStates };
    }
}
