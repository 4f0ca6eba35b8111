using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Explain;

/// <summary>What a given tree achieves. Immutable.</summary>
public sealed class Evaluation
{
    private readonly Settings settings;
    private readonly DecisionTree tree;
    private readonly string? growth;

    internal Evaluation(Settings settings, DecisionTree tree, InducedChain chain)
    {
        this.settings = settings;
        this.tree = tree;
        growth = chain.Space.Growth;
        Achieved = chain.Value;
        States = chain.Space.ExploredCount - (chain.Space.EndState is null ? 0 : 1);
        Confidence = chain.Confidence;
        Runs = chain.Runs;
        Holds = settings.Answer is { Holds: null } ? null : chain.Holds;
        Stop = settings.Answer is { Stop: not StopReason.Done and var stop } ? stop : chain.Stop;
    }

    /// <summary>Bounds on the value of the tree's strategy. They are proved, unless there is a <see cref="Confidence"/>.</summary>
    public Interval Achieved { get; }

    /// <summary>
    /// Where the tree was judged by simulation, the least chance that its bounds are true; <see langword="null"/> if they are proved.
    /// </summary>
    public double? Confidence { get; }

    /// <summary>The simulated runs that <see cref="Achieved"/> rests on; 0 if it is proved.</summary>
    public int Runs { get; }

    /// <summary>The states that were explored.</summary>
    public int States { get; }

    /// <summary>Whether this tree's strategy keeps the bound; <see langword="null"/> if that is undecided, or there is no bound.</summary>
    public bool? Holds { get; }

    /// <summary><see cref="StopReason.Done"/> if the interval has the precision, or the bound is decided.</summary>
    public StopReason Stop { get; }

    /// <summary>
    /// Where the property speaks of several states: for a value, the one that attains the optimum's, and for a bound, the worst for this tree.
    /// </summary>
    public StartState? Start => StartState.Of(settings);

    /// <summary>The fairness that was assumed. A tree that is not fair in that sense is refused.</summary>
    public Fairness Fairness => settings.Roles.Fairness;

    /// <summary>The result as the JSON object of the command line.</summary>
    public string ToJson() => ResultJson.Write(settings, States, Holds, Stop, writer =>
    {
        writer.WriteInterval("achieved", Achieved);
        writer.WriteNumber("nodes", tree.Size);
        ResultJson.WriteGuarantee(writer, Confidence, Runs);
    });

    /// <summary>The result in words.</summary>
    public override string ToString()
    {
        var (keeps, breaks) = settings.Objective!.IsWitness ? ("meets", "does not meet") : ("keeps", "breaks");
        var verdict = Holds switch
        {
            _ when settings.Objective.Bound is null => "",
            null => $"; whether it {keeps} the bound is undecided",
            true => $", and {keeps} the bound",
            false => $", and {breaks} the bound",
        };
        var asked = PlainText.Of(settings.Asked!.ToString()) + FairnessText.Assumed(settings);
        var lead = $"{asked}: {(Start is { } start ? $"starting in {start}, " : "")}";
        return Sentences.Join(
            $"{lead}the {Sentences.Sized(tree)} achieves {Achieved}, from {Numbers.Count(States, "state")}{verdict}."
                + Sentences.Guarantee(settings, Confidence, Runs),
            new Advice(settings, usesEngine: false) { JudgesTree = true, Value = Achieved, Holds = Holds }.After(Stop, growth));
    }
}
