using Mdp.Core;

namespace Mdp.Search;

/// <summary>Says whether a choice of a state is taken out of the model.</summary>
internal delegate bool ChoiceRemoval(int state, int choice);

/// <summary>A prevention before it is certified: a site, and the conjunction under which its choices are removed.</summary>
internal sealed class Restriction(Site site, IReadOnlyList<Conjunct> conjuncts)
{
    public Site Site => site;

    public IReadOnlyList<Conjunct> Conjuncts => conjuncts;

    public static double PenaltyOf(IEnumerable<Conjunct> conjuncts) => conjuncts.Aggregate(1.0, (penalty, own) => penalty * own.Of.Penalty);

    public bool IsLike(Restriction other) => other.Site == site && other.Conjuncts.ToHashSet().SetEquals(conjuncts);

    /// <summary>What it removes from a space. The result keeps the last state's values, so it is one thread's own.</summary>
    public ChoiceRemoval On(StateSpace space)
    {
        var values = new int[space.Layout.Variables.Count];
        int? unpacked = null;
        int[]?[] copiesOfKind = [];
        return (state, choice) =>
        {
            var kind = space.KindOf(choice);
            Arrays.Grow(ref copiesOfKind, kind + 1);
            var copies = copiesOfKind[kind] ??= site.CopiesIn(space.Kinds[kind]);
            if (copies.Length > 0 && conjuncts.Count > 0 && unpacked != state)
            {
                unpacked = state;
                space.Layout.Unpack(space.KeyOf(state), values);
            }

            foreach (var copy in copies)
            {
                if (Holds(copy, values, space.Kinds[kind]))
                {
                    return true;
                }
            }

            return false;
        };
    }

    /// <summary>Whether the conjunction holds, as one copy of the site reads it.</summary>
    public bool Holds(int copy, ReadOnlySpan<int> state, ChoiceKind kind)
    {
        for (var i = 0; i < conjuncts.Count; i++)
        {
            if (!conjuncts[i].Test.HoldsAt(conjuncts[i].Of.Read(copy, state, kind)))
            {
                return false;
            }
        }

        return true;
    }
}
