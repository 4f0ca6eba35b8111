using System.Collections.Concurrent;
using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Search;

/// <summary>A guard or a keep, before it is certified.</summary>
/// <param name="site">Where it is made.</param>
/// <param name="when">Where it applies.</param>
/// <param name="kept">The part that is kept, as the site's line names it; null for a guard.</param>
/// <param name="model">The model that it is made to.</param>
internal sealed class StepChange(ChangeSite site, SiteCondition when, string? kept, IModel model)
{
    private ConcurrentDictionary<ChoiceKind, ChoiceEdit[]>? edits;

    public static SiteCondition Always => new([], Share: 1);

    public ChangeSite Site => site;

    public SiteCondition When => when;

    public string? Kept => kept;

    /// <summary>What speaks against it, whatever it is joined with.</summary>
    public Drawbacks Drawbacks { get; init; }

    /// <summary>Two changes with the same key do the same.</summary>
    public string Key =>
        field ??= $"{Place} when {string.Join(" & ", When.Conjuncts.Select(conjunct => conjunct.Test.Text(isDefined: false)).Order())}";

    /// <summary>All but the condition.</summary>
    public string Place => field ??= $"{Site.Name} keeps {Kept}";

    public static ModelEdit EditOf(IReadOnlyList<StepChange> changes) => new(kind => changes.SelectMany(change => change.EditsOf(kind)));

    /// <summary>The same change, read from its text, for the model with other constants.</summary>
    /// <exception cref="InputException">That model cannot read it.</exception>
    public StepChange For(IModel varied)
    {
        var conjuncts = When.Conjuncts.Select(Site.Pairs.TextOf).Select(text => GuardFeature.Read(text, Site.Site, varied).Holding);
        return new StepChange(Site, When with { Conjuncts = [.. conjuncts] }, Kept, varied);
    }

    public Change Published()
    {
        string[] conditions = [.. When.Conjuncts.Select(Site.Pairs.TextOf)];
        return new Change(Kept is null ? ChangeKind.Guard : ChangeKind.Keep)
        {
            Choice = Choice(),
            Name = Kept,
            Conditions = conditions,
            When = conditions.Length == 0 ? "true" : string.Join(new Vocabulary(model.Variables, model).And, conditions),
            Lines = Site.Site.Lines,
        };
    }

    /// <summary>The change to each command's text. The copies of a module have no text of their own.</summary>
    public IEnumerable<CommandChange> InSource(Change published) => Site.Site.Commands.Where(command => command.CopyOf is null)
        .Select(command => new CommandChange(command, published.Conditions.Count == 0 ? null : published.When, Kept));

    /// <summary>A command goes by its label where no other has that.</summary>
    private TreeTest Choice() =>
        Site.Site.Commands is [{ Label: { } label }] && (model as ISourceModel)?.Commands.Count(command => command.Label == label) == 1
            ? new ActionTest(label)
            : Site.Site.Choice;

    private ChoiceEdit[] EditsOf(ChoiceKind kind)
    {
        edits ??= new(concurrencyLevel: 1, capacity: 7);
        return edits.TryGetValue(kind, out var known) ? known : edits[kind] = [.. MakeEdits(kind)];
    }

    private IEnumerable<ChoiceEdit> MakeEdits(ChoiceKind kind)
    {
        var restriction = new Restriction(Site.Site, When.Conjuncts);
        foreach (var copy in Site.Site.CopiesIn(kind))
        {
            var command = kind.Commands.FirstOrDefault(own => own.Module == Site.Site.Copies[copy]?.Module);
            if (Kept is null)
            {
                yield return new ChoiceEdit(state => restriction.Holds(copy, state, kind));
            }
            else if (command is null || (model as IEditableSource)?.NamesAssignedBy(command)?.Contains(Kept) != false)
            {
                var part = StatePart.Called(command?.Renaming?.Of(Kept) ?? Kept, model) ?? throw new InputException($"there is no variable '{Kept}'");
                yield return new ChoiceEdit(state => restriction.Holds(copy, state, kind), part);
            }
        }
    }
}
