using Mdp.Core;

namespace Mdp.Explain;

/// <summary>The state that attains a filter's value or decides its claim, or the initial state that does among several. Immutable.</summary>
public sealed class StartState
{
    private StartState(IReadOnlyList<Variable> variables, IReadOnlyList<Arrival> run)
    {
        Variables = variables;
        Values = run[^1].State;
        Approach = [.. run.Zip(run.Skip(1), (from, to) =>
            new RunStep(variables, from.State, to.State) { Choice = to.Choice, Probability = to.Probability })];
    }

    /// <summary>The value of each of the model's variables.</summary>
    public IReadOnlyList<int> Values { get; }

    /// <summary>A shortest run to it from an initial state; empty if it is one. Its probabilities are those of the branches alone.</summary>
    public IReadOnlyList<RunStep> Approach { get; }

    internal IReadOnlyList<Variable> Variables { get; }

    /// <summary>The state as <c>(x=1, done=false)</c>.</summary>
    public override string ToString() => PlainText.Of(Variable.Describe(Variables, [.. Values]));

    /// <summary>Null where no one state stands out, or there was only the initial one to ask about.</summary>
    internal static StartState? Of(Settings settings) =>
        settings.Answer is { Approach.Count: > 0 } answer && (answer.Selected > 1 || settings.Asked!.Filter is not null)
            ? new(settings.Model.Variables, answer.Approach)
            : null;
}
