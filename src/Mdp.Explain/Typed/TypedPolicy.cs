using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Explain;

/// <summary>
/// A tree as a strategy in the host's own types. Thread-safe; it calls the model under a lock, on the caller's thread.
/// <see cref="TypedResults"/> makes one.
/// </summary>
public sealed class Policy<TState, TAction>
{
    private readonly HostModel<TState> model;
    private readonly Policy policy;
    private readonly Func<ChoiceKind, TAction> actionOf;

    internal Policy(HostModel<TState> model, DecisionTree tree, Objective? objective, Func<ChoiceKind, TAction> actionOf)
    {
        this.model = model;
        policy = new Policy(model, tree, objective);
        this.actionOf = actionOf;
    }

    /// <summary>The actions that the tree plays, each with the same probability: the good ones, or all where it calls none good.</summary>
    /// <param name="state">Any state, explored or not.</param>
    /// <param name="memory">
    /// The objective's memory, such as the steps taken. Without it, the answer is that for a run that starts in this state.
    /// </param>
    public IReadOnlyList<TAction> GoodActions(TState state, params ReadOnlySpan<int> memory) =>
        [.. policy.GoodChoices([.. model.Encode(state), .. memory]).Select(choice => actionOf(choice.Kind))];

    /// <summary>The objective's memory in the first state of a run. It is empty if the objective needs none.</summary>
    public int[] MemoryAtStart(TState state) => policy.MemoryAtStart(model.Encode(state));

    /// <summary>The objective's memory after a step, such as what is left of its formula. The action need not be a good one.</summary>
    /// <exception cref="ArgumentException">The model has no such step.</exception>
    public int[] MemoryAfter(TState state, ReadOnlySpan<int> memory, TAction action, TState successor) => policy.MemoryAfter(
        [.. model.Encode(state), .. memory], (_, kind) => EqualityComparer<TAction>.Default.Equals(actionOf(kind), action), model.Encode(successor));
}
