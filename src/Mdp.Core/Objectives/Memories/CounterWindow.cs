namespace Mdp.Core;

/// <summary>
/// The values of a counter at which a temporal operator looks, both ends included. Without <paramref name="Most"/> there is no last one.
/// </summary>
internal readonly record struct CounterWindow(int Least = 0, int? Most = null)
{
    public bool IsEverything => Least == 0 && Most is null;

    public static CounterWindow Checked(int least, int? most)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(least);
        ArgumentOutOfRangeException.ThrowIfLessThan(most ?? least, least, nameof(most));
        return new(least, most);
    }

    /// <summary>The window as it is one step later.</summary>
    public CounterWindow Later() => new(Math.Max(0, Least - 1), Most - 1);

    public bool Covers(CounterWindow other) => Least <= other.Least && (Most is null || Most >= other.Most);

    /// <summary>As PRISM writes it after an operator.</summary>
    public override string ToString() => this switch
    {
        (0, null) => "",
        (_, null) => $">={Numbers.Whole(Least)}",
        (0, { } most) => $"<={Numbers.Whole(most)}",
        _ => $"[{Numbers.Whole(Least)},{Numbers.Whole(Most!.Value)}]",
    };
}
