using Mdp.Core;

namespace Mdp.Explain;

/// <summary>Who moves in a run's loop, and who does not. The environment's choices count for nobody.</summary>
/// <param name="Steps">The steps of the loop.</param>
/// <param name="Moving">The parties that take part in a step.</param>
/// <param name="Waiting">Those that are able to at some steps and never do, with the number of those steps.</param>
/// <param name="Blocked">Those that are never able to.</param>
internal sealed record LoopParties(int Steps, IReadOnlyList<string> Moving, IReadOnlyList<WaitingParty> Waiting, IReadOnlyList<string> Blocked)
{
    /// <summary>Null if the run has no loop, or not every party can be named.</summary>
    public static LoopParties? Of(StateSpace space, FoundRun run, ChoiceRoles roles)
    {
        var isChain = space.Model is ISourceModel { IsChain: true };
        if (run.LoopFrom is not { } first || first == run.Steps.Count || isChain || !roles.NameAllParties(space))
        {
            return null;
        }

        IReadOnlyList<string>[] ofKind = [.. space.Kinds.Select((kind, index) => space.IsStaying(index) ? [] : roles.Movers(kind))];
        var loop = run.Steps.Skip(first).ToList();
        var moving = loop.SelectMany(step => ofKind[space.KindOf(step.Choice)]).Distinct().ToList();
        var waiting = loop.SelectMany(step => AbleIn(step.From).Except(moving)).CountBy(party => party)
            .Select(party => new WaitingParty(party.Key, party.Value)).ToList();

        // Most actions are disabled at any time, so that is no news.
        var all = roles.ArePartiesActions(space.Model) ? [] : ofKind.SelectMany(parties => parties);
        return new LoopParties(loop.Count, moving, waiting, [.. all.Except(moving).Except(waiting.Select(party => party.Name))]);

        IEnumerable<string> AbleIn(int state) =>
            Enumerable.Range(space.Graph.First[state], space.Graph.ChoicesOf(state)).SelectMany(choice => ofKind[space.KindOf(choice)]);
    }
}

/// <summary>A party that never moves in a loop, and at how many of its steps it could.</summary>
internal sealed record WaitingParty(string Name, int Chances);
