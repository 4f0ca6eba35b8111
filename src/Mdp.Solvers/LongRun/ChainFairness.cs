using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>Whether a strategy is fair. Almost every run ends in a bottom component, and takes each choice there infinitely often.</summary>
/// <param name="IsShown">Whether it is known to be fair, as any is where no fairness is assumed.</param>
/// <param name="Complaint">How it is unfair, as a clause, if it is known to be.</param>
internal sealed record ChainFairness(bool IsShown, string? Complaint = null)
{
    public static ChainFairness Of(ChainBuilder builder, Budget budget)
    {
        if (Parties.In(builder.Space) is not { } parties)
        {
            return new ChainFairness(IsShown: true);
        }

        if (EndComponent.AllOf(builder.Chain, budget) is not { } bottoms)
        {
            return new ChainFairness(IsShown: false);
        }

        var complaint = bottoms.Select(bottom => parties.Complaint(InSpace(bottom))).FirstOrDefault(found => found is not null);
        var hasFrontier = builder.Chain.Status.AsSpan(0, builder.Chain.StateCount).Contains(StateStatus.Unexplored);
        return new ChainFairness(IsShown: complaint is null && !hasFrontier, complaint);

        EndComponent InSpace(EndComponent bottom)
        {
            int[] states = [.. bottom.States.Select(state => builder.Origin[state]).Order()];
            return new EndComponent(states, [.. states.SelectMany(builder.ChoicesIn)]);
        }
    }
}
