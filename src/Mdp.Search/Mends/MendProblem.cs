using Mdp.Core;

namespace Mdp.Search;

/// <summary>A broken bound, and what may be changed to make it hold.</summary>
public sealed class MendProblem
{
    /// <summary>A model, and a claim that does not hold of it.</summary>
    public MendProblem(IModel model, Objective objective)
    {
        Model = model ?? throw new ArgumentNullException(nameof(model));
        Objective = objective ?? throw new ArgumentNullException(nameof(objective));
    }

    /// <summary>The model.</summary>
    public IModel Model { get; }

    /// <summary>The claim.</summary>
    public Objective Objective { get; }

    /// <summary>If given, the claim need hold only under this strategy.</summary>
    public Strategy? Strategy { get; init; }

    /// <summary>Whether the system does not control a choice. No mend forbids such a one, or leaves it with no effect at all.</summary>
    public Func<ChoiceKind, bool>? IsEnvironment { get; init; }

    /// <summary>Claims that the mended model must meet too.</summary>
    public IReadOnlyList<Objective> Kept { get; init; } = [];

    /// <summary>The constants that may change.</summary>
    public IReadOnlyList<VariedConstant> Constants { get; init; } = [];

    /// <summary>
    /// The claim's optimum, solved for its stored states, where no strategy is given and it speaks of one state. Its values suggest guards.
    /// </summary>
    public Solution? Optimum { get; init; }
}

/// <summary>A constant that a mend may change.</summary>
public sealed class VariedConstant
{
    /// <summary>A constant, given by the problem that each of its values makes.</summary>
    /// <param name="name">What to call it.</param>
    /// <param name="present">Its value now.</param>
    /// <param name="range">The values that it may have.</param>
    /// <param name="isWhole">Whether it is an integer.</param>
    /// <param name="problemAt">The problem with another value.</param>
    public VariedConstant(string name, double present, Interval range, bool isWhole, Func<double, MendProblem> problemAt)
    {
        Name = name ?? throw new ArgumentNullException(nameof(name));
        Present = present;
        Range = range;
        IsWhole = isWhole;
        ProblemAt = problemAt ?? throw new ArgumentNullException(nameof(problemAt));
    }

    internal string Name { get; }

    internal double Present { get; }

    internal Interval Range { get; }

    internal bool IsWhole { get; }

    internal Func<double, MendProblem> ProblemAt { get; }
}
