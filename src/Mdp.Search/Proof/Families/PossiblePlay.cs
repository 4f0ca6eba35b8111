using System.Numerics;
using System.Runtime.CompilerServices;

namespace Mdp.Search;

/// <summary>
/// The sets of choices that the trees of a family may play in one state, as bit masks: any set that is not empty, holds <paramref name="Must"/>
/// and lies within <paramref name="May"/>, and also the set of all choices if <paramref name="OrAll"/> says so.
/// </summary>
internal readonly record struct PossiblePlay(ulong Must, ulong May, bool OrAll)
{
    public const int MostChoices = 64;

    /// <summary>Stands for a state in which the family has not been asked yet. It is not settled.</summary>
    public static PossiblePlay Unknown => new(0, 0, OrAll: true);

    /// <summary>Whether all the trees play the same.</summary>
    public bool IsSettled => Must == May && !OrAll;

    public static ulong All(int choices) => choices == 0 ? 0 : ulong.MaxValue >> (MostChoices - choices);

    public static PossiblePlay Exactly(ulong choices) => new(choices, choices, OrAll: false);

    /// <summary>The play, given the choices that every tree calls good and those that some tree does. With no good choice, all are played.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static PossiblePlay Of(ulong surelyGood, ulong maybeGood, ulong all)
    {
        if (maybeGood == 0 || (maybeGood == all && all == 1))
        {
            return Exactly(all);
        }

        return new(BitOperations.IsPow2(maybeGood) ? maybeGood : surelyGood, maybeGood, OrAll: surelyGood == 0);
    }

    /// <summary>A play that covers the sets of both. Where one is settled on all choices, nothing is lost by that.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public PossiblePlay Or(PossiblePlay other, ulong all)
    {
        if ((Must == all) != (other.Must == all))
        {
            return (Must == all ? other : this) with { OrAll = true };
        }

        return new(Must & other.Must, May | other.May, OrAll || other.OrAll);
    }

    /// <summary>The choices that some tree may play.</summary>
    public ulong Reachable(ulong all) => OrAll ? all : May;
}
