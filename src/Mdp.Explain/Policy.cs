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
        lock (writer)
        {
            var kinds = Expand(values);
            return Play.Among(kinds, index => tree.IsGood(values, kinds[index]));
        }
    }

    /// <summary>The objective's memory in the first state of a run. It is empty if the objective needs none.</summary>
    /// <param name="state">The value of each variable of the model.</param>
    public int[] MemoryAtStart(params ReadOnlySpan<int> state) => StateSpace.WithMemory(state, model, objective)[model.Variables.Count..];

    /// <summary>The objective's memory after a step, such as what is left of its formula.</summary>
    /// <param name="state">The state before the step, as <see cref="GoodChoices"/> takes it: the model's variables, and then the memory.</param>
    /// <param name="choice">The <see cref="EnabledChoice.Index"/> of the choice that was taken. It need not be a good one.</param>
    /// <param name="successor">The model's variables after the step.</param>
    /// <exception cref="ArgumentException">The model has no such step.</exception>
    public int[] MemoryAfter(ReadOnlySpan<int> state, int choice, ReadOnlySpan<int> successor) =>
        MemoryAfter(state, (index, _) => index == choice, successor);

    internal int[] MemoryAfter(ReadOnlySpan<int> state, Func<int, ChoiceKind, bool> wasTaken, ReadOnlySpan<int> successor)
    {
        var values = StateSpace.WithMemory(state, model, objective);
        var width = model.Variables.Count;
        var next = new int[values.Length];
        lock (writer)
        {
            foreach (var (choice, _) in Expand(values).Index().Where(own => wasTaken(own.Index, own.Item)))
            {
                var first = expansions.FirstBranchOf(choice);
                for (var branch = first; branch < expansions.BranchEnd[choice]; branch++)
                {
                    var key = expansions.KeyOf(branch);
                    var transition = new Transition(values.AsSpan(0, width), expansions.Kind[choice], branch - first, key, layout, next);
                    if (transition.Successor().SequenceEqual(successor))
                    {
                        transition.Advance([.. objective?.Memories ?? []], values.AsSpan(width));
                        return transition.MemoriesAfter().ToArray();
                    }
                }
            }
        }

        throw new ArgumentException($"In the state {Variable.Describe(model.Variables, state)}, the model has no such step.", nameof(successor));
    }

    /// <summary>Fills <see cref="expansions"/> with a state's choices, and returns their kinds.</summary>
    private List<ChoiceKind> Expand(int[] state)
    {
        var key = layout.Pack(state, message => new ArgumentOutOfRangeException(nameof(state), message));
        expansions.Clear(0);
        writer.Expand(state.AsSpan(0, model.Variables.Count), key, expansions);
        return [.. expansions.Kind.Take(expansions.ChoiceCount).Select(model.Describe)];
    }
}
