using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Explain;

/// <summary>How the optimum is found.</summary>
public enum Engine
{
    /// <summary>Both engines take turns, and the first to finish wins.</summary>
    Automatic,

    /// <summary>Explores every reachable state, then solves.</summary>
    ValueIteration,

    /// <summary>Explores only the states that matter to the answer. For probabilities only.</summary>
    Brtdp,
}

/// <summary>How the tree is found.</summary>
public enum Learner
{
    /// <summary>Search over trees by the value that they achieve. Never worse than <see cref="C45"/>.</summary>
    Search,

    /// <summary>The paper's method alone: C4.5 imitates a strategy, on samples weighted by importance.</summary>
    C45,
}

/// <summary>What an analysis is doing.</summary>
public enum Stage
{
    /// <summary>Building states.</summary>
    Exploring,

    /// <summary>Narrowing the bounds on the optimum.</summary>
    Solving,

    /// <summary>Estimating how much each state matters.</summary>
    Importance,

    /// <summary>Running C4.5.</summary>
    Learning,

    /// <summary>Searching for smaller trees.</summary>
    Searching,

    /// <summary>Working out what a tree, and each part of it, achieves.</summary>
    Evaluating,

    /// <summary>Ruling out smaller trees.</summary>
    Proving,
}

/// <summary>How far an analysis has come.</summary>
public sealed record ExplanationProgress
{
    internal ExplanationProgress(Stage stage, int states)
    {
        Stage = stage;
        States = states;
    }

    /// <summary>What it is doing.</summary>
    public Stage Stage { get; internal init; }

    /// <summary>The states stored.</summary>
    public int States { get; internal init; }

    /// <summary>The bounds on the optimum so far, once there are any.</summary>
    public Interval? Bounds { get; internal init; }

    /// <summary>The best tree so far, once there is one.</summary>
    public DecisionTree? Tree { get; internal init; }

    /// <summary>That tree's certified error.</summary>
    public double? Error { get; internal init; }

    /// <summary>During a proof of size, the bound that it has reached.</summary>
    public int? FewestNodes { get; internal init; }
}
