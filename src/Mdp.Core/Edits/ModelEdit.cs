using System.Collections.Concurrent;

namespace Mdp.Core;

/// <summary>Where a condition holds, a choice leaves a part of the state as it is or, if no part is given, is taken out of the model.</summary>
internal sealed record ChoiceEdit(StatePredicate When, StatePart? Kept = null);

/// <summary>A model that can make an edited copy of its own type, for which its objectives and strategies are right too.</summary>
internal interface IEditable
{
    IModel Edited(ModelEdit edit);

    /// <summary>A state of the same model with other constants as one of this model; null if it has no such state.</summary>
    int[]? StateLike(int[] state, IModel other);
}

/// <summary>
/// A change to the choices of one model. It is made while each state is expanded, so every engine and every objective sees the edited model.
/// It is as thread-safe as its conditions are.
/// </summary>
/// <param name="editsOf">What is done to the choices of a kind.</param>
internal sealed class ModelEdit(Func<ChoiceKind, IEnumerable<ChoiceEdit>> editsOf)
{
    private readonly Func<ChoiceKind, IEnumerable<ChoiceEdit>> editsOf = editsOf;
    private readonly ConcurrentDictionary<int, ChoiceEdit[]> byKind = new(concurrencyLevel: 1, capacity: 7);

    /// <summary>Takes some kinds of choice out of the model.</summary>
    public static ModelEdit Without(Func<ChoiceKind, bool> isRemoved) => new(kind => isRemoved(kind) ? [new ChoiceEdit(_ => true)] : []);

    public IModel ApplyTo(IModel model) => model is IEditable editable ? editable.Edited(this) : new EditedModel(model, this);

    /// <summary>This edit together with one that was made already, if any was.</summary>
    public ModelEdit After(ModelEdit? earlier) => earlier is null ? this : new(kind => earlier.editsOf(kind).Concat(editsOf(kind)));

    /// <summary>What is done to the choices that the model gives this number.</summary>
    public ChoiceEdit[] Of(int kind, IModel model) =>
        byKind.TryGetValue(kind, out var edits) ? edits : byKind[kind] = [.. editsOf(model.Describe(kind))];

    public bool Removes(ReadOnlySpan<int> state, int kind, IModel model)
    {
        foreach (var edit in Of(kind, model))
        {
            if (edit.Kept is null && edit.When(state))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Where a branch leads once the edit is made, given where it led before.</summary>
    public int[] Successor(int[] state, int kind, int[] successor, IModel model)
    {
        foreach (var edit in Of(kind, model))
        {
            if (edit.Kept is { } part && edit.When(state))
            {
                successor = part.Restored(state, successor);
            }
        }

        return successor;
    }

    /// <summary>A host's own implementation of a model, edited.</summary>
    private sealed class EditedModel(IModel original, ModelEdit edit) : IModel, IStandIn
    {
        public IReadOnlyList<Variable> Variables => original.Variables;

        public bool IsThreadSafe => original.IsThreadSafe;

        public void WriteInitialState(Span<int> state) => original.WriteInitialState(state);

        public void WriteChoices(ReadOnlySpan<int> state, ChoiceWriter writer)
        {
            original.WriteChoices(state, writer);
            writer.Apply(edit);
        }

        public ChoiceKind Describe(int kind) => original.Describe(kind);

        public bool CanStandInFor(IModel owner, bool readsChoices) =>
            owner == original || (original is IStandIn inner && inner.CanStandInFor(owner, readsChoices));
    }
}
