using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Explain;

/// <summary>
/// A tree as a strategy for a model: it says which choices to play in any state. Thread-safe; it calls the model under a lock, on the caller's
/// thread.
/// </summary>
public sealed class Policy
{
    private readonly IModel model;
    private readonly Objective? objective;
    private readonly StateLayout layout;
    private readonly BoundTree tree;
    private readonly ChoiceWriter writer;
    private readonly Expansions expansions;

    /// <summary>Binds a tree to a model. Give the objective if it has memory, such as a step bound.</summary>
    /// <exception cref="InputException">The tree tests something that the model does not have, or the objective is another model's.</exception>
    public Policy(IModel model, DecisionTree tree, Objective? objective = null)
    {
        objective?.RequireFit(model);
        this.model = model;
        this.objective = objective;
        layout = new StateLayout(StateSpace.VariablesOf(model, objective));
        this.tree = tree.ToStrategy().Tree!(new Vocabulary(layout.Variables, model));
        writer = new ChoiceWriter(model, layout);
        expansions = new Expansions(layout.Words);
    }

    /// <summary>The choices that the tree plays, each with the same probability: the good ones, or all where it calls none good.</summary>
    /// <param name="state">
    /// The value of each variable of the model, and then of the objective's memory, such as the steps taken.
    /// Without the latter, the answer is that for a run that starts in this state.
    /// </param>
    public IReadOnlyList<EnabledChoice> GoodChoices(params ReadOnlySpan<int> state)
    {
        var values = StateSpace.WithMemory(state, model, objective);
        var key = layout.Pack(values, message => new ArgumentOutOfRangeException(nameof(state), message));
        lock (writer)
        {
            expansions.Clear(0);
            writer.Expand(state[..model.Variables.Count], key, expansions);
            var kinds = expansions.Kind.Take(expansions.ChoiceCount).Select(model.Describe).ToList();
            return Play.Among(kinds, index => tree.IsGood(values, kinds[index]));
        }
    }
}
