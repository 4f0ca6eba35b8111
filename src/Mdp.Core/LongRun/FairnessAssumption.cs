using System.Collections.Concurrent;

namespace Mdp.Core;

/// <summary>A form of fairness, and to whom.</summary>
/// <param name="form">Which runs count.</param>
/// <param name="partiesOf">
/// The parties that take part in a choice; none for one of the environment. It may be the host's code, so it is asked once for each kind,
/// by the solve that first meets it.
/// </param>
internal sealed class FairnessAssumption(Fairness form, Func<ChoiceKind, IReadOnlyList<string>> partiesOf)
{
    private readonly ConcurrentDictionary<ChoiceKind, IReadOnlyList<string>> known = [];

    public Fairness Form => form;

    public IReadOnlyList<string> PartiesOf(ChoiceKind kind) => known.GetOrAdd(kind, partiesOf);
}
