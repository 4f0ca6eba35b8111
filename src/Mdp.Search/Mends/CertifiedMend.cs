using Mdp.Core;

namespace Mdp.Search;

/// <summary>A constant's new value.</summary>
internal sealed record ConstantChange(string Name, double Value);

/// <summary>Changes after which the bound is proved to hold.</summary>
/// <param name="Problem">The problem with the changed constants.</param>
/// <param name="Constants">The changed constants.</param>
/// <param name="Steps">The guards and keeps, on that problem's model.</param>
/// <param name="Value">Bounds on the mended model's value.</param>
/// <param name="Loses">See <see cref="Mend.Loses"/>.</param>
/// <param name="Choices">The pairs of a state and a choice that the mended model reaches.</param>
internal sealed record CertifiedMend(
    MendProblem Problem, IReadOnlyList<ConstantChange> Constants, IReadOnlyList<StepChange> Steps, Interval Value, IReadOnlyList<string> Loses,
        int Choices)
{
    public CertifiedMend(MendProblem problem, IReadOnlyList<ConstantChange> constants, IReadOnlyList<StepChange> steps, Interval value, Loss loss)
        : this(problem, constants, steps, value, loss.Sentences, loss.Whole.Graph.ChoiceCount)
    {
    }

    public Drawbacks Drawbacks { get; init; }

    /// <summary>Whether it is one guard, on a step that can lead straight to the fault.</summary>
    public bool IsAtLastStep { get; init; }

    public bool LosesNothing => Loses.Count == 0;

    public int Size => Constants.Count + Steps.Count;

    /// <summary>What it changes, apart from the conditions and the values.</summary>
    public HashSet<string> Places => [.. Constants.Select(constant => constant.Name), .. Steps.Select(step => step.Place)];

    public Mend Published()
    {
        var model = Problem.Model;
        var steps = Steps.OrderBy(step => step.Site.Site.Lines is [var first, ..] ? first : 0)
            .ToDictionary(step => step, step => step.Published());
        var constants = Constants.Select(constant => new Change(ChangeKind.Constant) { Name = constant.Name, Value = constant.Value });
        var typed = steps.SelectMany(step => step.Key.InSource(step.Value)).ToList();
        var source = (model as IEditableSource)?.TextWith(typed);
        var edited = Steps.Count == 0 ? model : StepChange.EditOf(Steps).ApplyTo(model);
        return new Mend([.. constants, .. steps.Values], () => source is null || Steps.Count == 0 ? edited : ((IEditableSource)model).Retyped(typed))
        {
            Optimum = Value,
            Loses = Loses,
            Source = source,
        };
    }
}
