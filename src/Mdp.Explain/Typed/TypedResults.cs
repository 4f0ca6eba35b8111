using Mdp.Core;
using Mdp.Learning;
using Mdp.Search;

namespace Mdp.Explain;

/// <summary>One step of a run, in the host's own types. Whatever can change in its states is its own copy.</summary>
/// <param name="State">The state before it.</param>
/// <param name="Action">The action that is taken.</param>
/// <param name="Next">The successor that chance picks.</param>
/// <param name="Probability">The probability of this successor and, under a tree or a given strategy, of this action.</param>
public sealed record RunStep<TState, TAction>(TState State, TAction Action, TState Next, double Probability);

/// <summary>Results in the types of a model in C#. Where its actions are labels, an action is its label.</summary>
public static class TypedResults
{
    /// <summary>The most probable run, as <see cref="Explanation.Run"/> has it; empty where there is none.</summary>
    /// <exception cref="ArgumentException">The explanation is of another model.</exception>
    public static IReadOnlyList<RunStep<TState, TAction>> RunOf<TState, TAction>(this Explanation explanation, RecordModel<TState, TAction> model)
        where TState : notnull
        where TAction : notnull => Typed(explanation.Run, explanation, model, kind => model.ActionOf(kind));

    /// <inheritdoc cref="RunOf{TState, TAction}(Explanation, RecordModel{TState, TAction})"/>
    public static IReadOnlyList<RunStep<TState, string>> RunOf<TState>(this Explanation explanation, RecordModel<TState> model)
        where TState : notnull => Typed(explanation.Run, explanation, model, LabelOf);

    /// <summary>The shortest run to the fault, as <see cref="Explanation.Shortest"/> has it, to replay against real code. Empty if none.</summary>
    /// <exception cref="ArgumentException">The explanation is of another model.</exception>
    public static IReadOnlyList<RunStep<TState, TAction>> ShortestOf<TState, TAction>(
        this Explanation explanation, RecordModel<TState, TAction> model)
        where TState : notnull
        where TAction : notnull => Typed(explanation.Shortest, explanation, model, kind => model.ActionOf(kind));

    /// <inheritdoc cref="ShortestOf{TState, TAction}(Explanation, RecordModel{TState, TAction})"/>
    public static IReadOnlyList<RunStep<TState, string>> ShortestOf<TState>(this Explanation explanation, RecordModel<TState> model)
        where TState : notnull => Typed(explanation.Shortest, explanation, model, LabelOf);

    /// <summary>The mended model, in the type of the original. Unless a constant has changed, the original's properties fit it too.</summary>
    /// <exception cref="ArgumentException">The mend is of a model of another type.</exception>
    public static TModel ModelOf<TModel>(this Mend mend, TModel model)
        where TModel : class, IModel
    {
        ArgumentNullException.ThrowIfNull(mend);
        ArgumentNullException.ThrowIfNull(model);
        return mend.Model as TModel ?? throw new ArgumentException("The mend is of another model.", nameof(model));
    }

    /// <summary>The explanation's tree as a strategy for the model that it explains.</summary>
    /// <exception cref="InputException">The explanation is of another model.</exception>
    public static Policy<TState, TAction> PolicyFor<TState, TAction>(this Explanation explanation, RecordModel<TState, TAction> model)
        where TState : notnull
        where TAction : notnull => explanation.Tree.PolicyFor(model, explanation.Space.Objective);

    /// <inheritdoc cref="PolicyFor{TState, TAction}(Explanation, RecordModel{TState, TAction})"/>
    public static Policy<TState, string> PolicyFor<TState>(this Explanation explanation, RecordModel<TState> model)
        where TState : notnull => explanation.Tree.PolicyFor(model, explanation.Space.Objective);

    /// <summary>Any tree, such as a stored one, as a strategy for a model. Give the objective if it has memory, such as a step bound.</summary>
    /// <exception cref="InputException">The tree tests something that the model does not have.</exception>
    public static Policy<TState, TAction> PolicyFor<TState, TAction>(
        this DecisionTree tree, RecordModel<TState, TAction> model, Objective? objective = null)
        where TState : notnull
        where TAction : notnull => new(model, tree, objective, model.ActionOf);

    /// <inheritdoc cref="PolicyFor{TState, TAction}(DecisionTree, RecordModel{TState, TAction}, Objective)"/>
    public static Policy<TState, string> PolicyFor<TState>(this DecisionTree tree, RecordModel<TState> model, Objective? objective = null)
        where TState : notnull => new(model, tree, objective, LabelOf);

    private static string LabelOf(ChoiceKind kind) => kind.Label ?? "";

    private static List<RunStep<TState, TAction>> Typed<TState, TAction>(
        IReadOnlyList<RunStep>? run, Explanation explanation, HostModel<TState> model, Func<ChoiceKind, TAction> actionOf)
    {
        ArgumentNullException.ThrowIfNull(model);

        // An objective may count steps in a state with no choice. Those are no actions of the model, and have no command.
        return ((IStandIn)model).CanStandInFor(explanation.Space.Model, readsChoices: true)
            ? [.. run?.Where(step => step.Choice!.Commands.Count > 0).Select(step =>
                new RunStep<TState, TAction>(model.Decode(step.Before), actionOf(step.Choice!), model.Decode(step.After), step.Probability)) ?? []]
            : throw new ArgumentException("The explanation is of another model.", nameof(model));
    }
}
