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
    private readonly StateLayout layout;
    private readonly BoundTree tree;
    private readonly ChoiceWriter writer;
    private readonly Expansions expansions;

    /// <summary>Binds a tree to a model. Give the objective if it has a step bound; a state then ends with the number of steps taken.</summary>
    /// <exception cref="InputException">The tree tests something that the model does not have.</exception>
    public Policy(IModel model, DecisionTree tree, Objective? objective = null)
    {
        (this.model, layout) = (model, new StateLayout(objective is null ? model.Variables : StateSpace.VariablesOf(model, objective)));
        (this.tree, writer, expansions) =
            (new BoundTree(tree, layout.Variables, model as ISourceModel), new ChoiceWriter(model, layout), new Expansions(layout.Words));
    }

    /// <summary>The choices that the tree plays, each with the same probability: the good ones, or all where it calls none good.</summary>
    /// <param name="state">The value of each variable.</param>
    public IReadOnlyList<EnabledChoice> GoodChoices(params ReadOnlySpan<int> state)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(state.Length, layout.Variables.Count);
        var (values, key) = (state.ToArray(), new ulong[layout.Words]);
        for (var i = 0; i < values.Length; i++)
        {
            if (!layout.TryWrite(key, i, values[i]))
            {
                throw new ArgumentOutOfRangeException(nameof(state), layout.RangeMessage(i, values[i]));
            }
        }

        lock (writer)
        {
            expansions.Clear(0);
            writer.Expand(state[..model.Variables.Count], key, expansions);
            var all = expansions.Kind.Take(expansions.ChoiceCount).Select((kind, index) => new EnabledChoice(index, model.Describe(kind))).ToList();
            return all.FindAll(choice => tree.Nodes[tree.LeafOf(values, tree.AnswersFor(choice.Kind))].IsGood) is [_, ..] good ? good : all;
        }
    }
}
