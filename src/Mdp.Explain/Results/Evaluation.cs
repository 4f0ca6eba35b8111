using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Explain;

/// <summary>What a given tree achieves. Immutable.</summary>
public sealed class Evaluation
{
    private readonly Objective objective;
    private readonly int nodes;

    internal Evaluation(Objective objective, DecisionTree tree, Interval achieved, int states, bool? holds, StopReason stop) =>
        (this.objective, nodes, Achieved, States, Holds, Stop) = (objective, tree.Size, achieved, states, holds, stop);

    /// <summary>Bounds on the value of the tree's strategy.</summary>
    public Interval Achieved { get; }

    /// <summary>The states that were explored.</summary>
    public int States { get; }

    /// <summary>Whether this tree's strategy keeps the bound; <see langword="null"/> if that is undecided, or there is no bound.</summary>
    public bool? Holds { get; }

    /// <summary><see cref="StopReason.Done"/> if the interval has the precision, or the bound is decided.</summary>
    public StopReason Stop { get; }

    /// <summary>The result as the JSON object of the command line.</summary>
    public string ToJson() => ResultJson.Write(objective, States, Holds, Stop, writer =>
    {
        writer.WriteInterval("achieved", Achieved);
        writer.WriteNumber("nodes", nodes);
    });

    /// <summary>The result in words.</summary>
    public override string ToString() => Sentences.Join(
        $"{PlainText.Of(objective.ToString())}: the tree of {Sentences.Nodes(nodes)} achieves {Achieved}, from {Numbers.Count(States)} states"
            + (objective.Bound is null ? "." : Holds is null ? "; whether it keeps the bound is undecided."
                : Holds.Value ? ", and keeps the bound." : ", and breaks the bound."),
        Sentences.Advice(Stop));
}
