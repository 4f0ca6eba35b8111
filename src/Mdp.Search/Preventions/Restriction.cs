using Mdp.Core;

namespace Mdp.Search;

/// <summary>A prevention before it is certified: a site, and the comparisons under which its choices are removed.</summary>
internal sealed class Restriction(Site site, IReadOnlyList<Comparison> comparisons)
{
    public Site Site => site;

    public IReadOnlyList<Comparison> Comparisons => comparisons;

    public static double PriceOf(IEnumerable<Comparison> comparisons) => comparisons.Aggregate(1.0, (price, own) => price * own.Probe.Price);

    public bool IsLike(Restriction other) => other.Site == site && other.Comparisons.ToHashSet().SetEquals(comparisons);

    /// <summary>Says of each choice of a space whether it is removed.</summary>
    public Func<int, int, bool> On(StateSpace space)
    {
        var (values, unpacked, copiesOfKind) = (new int[space.Layout.Variables.Count], -1, Array.Empty<int[]?>());
        return (state, choice) =>
        {
            var kind = space.KindOf(choice);
            Arrays.Grow(ref copiesOfKind, kind + 1);
            var copies = copiesOfKind[kind] ??= site.CopiesIn(space.Kinds[kind]);
            if (copies.Length > 0 && comparisons.Count > 0 && unpacked != state)
            {
                space.Layout.Unpack(space.KeyOf(unpacked = state), values);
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

    private bool Holds(int copy, ReadOnlySpan<int> state, ChoiceKind kind)
    {
        for (var i = 0; i < comparisons.Count; i++)
        {
            if (!comparisons[i].HoldsAt(comparisons[i].Probe.Read(copy, state, kind)))
            {
                return false;
            }
        }

        return true;
    }
}
