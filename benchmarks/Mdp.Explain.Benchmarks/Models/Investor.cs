namespace Mdp.Explain.Benchmarks;

/// <summary>
/// The futures market investor of McIver and Morgan (2007) as a record. A month has three phases: invest, bar, and the market's move.
/// </summary>
public readonly record struct Investor(byte Phase, byte Stage, bool Barred, byte Value, byte Optimism, byte Cap)
{
    public bool HasWon => Stage == 2 && Value >= 5;

    public static RecordModel<Investor> Model(byte cap) => new(new Investor(0, 0, true, 0, 5, cap), Choices) { IsThreadSafe = true };

    private static Choice<Investor>[] Choices(Investor s) => s switch
    {
        { Phase: 0, Stage: 2 } => [Choice.Of("done", s)],
        { Phase: 0, Stage: 1, Barred: false } => [Choice.Of("cashin", s with { Stage = 2 })],
        { Phase: 0 } => [Choice.Of("noinvest", s with { Phase = 1, Stage = 0 }), Choice.Of("invest", s with { Phase = 1, Stage = 1 })],
        { Phase: 1, Barred: true } => [Choice.Of("nobar", s with { Phase = 2, Barred = false })],
        { Phase: 1 } => [Choice.Of("bar", s with { Phase = 2, Barred = true }), Choice.Of("nobar", s with { Phase = 2 })],
        _ => [Choice.Random("month", Month(s))],
    };

    private static (double, Investor)[] Month(Investor s)
    {
        var (rises, brightens, branches) = (s.Optimism / 10.0, s.Value < 5 ? 2.0 / 3 : s.Value == 5 ? 0.5 : 1.0 / 3, new (double, Investor)[8]);
        for (var i = 0; i < branches.Length; i++)
        {
            var (up, brighter, lowered) = ((i & 1) == 0, (i & 2) == 0, (i & 4) == 0);
            branches[i] = ((up ? rises : 1 - rises) * (brighter ? brightens : 1 - brightens) / 2, s with
            {
                Phase = 0,
                Value = (byte)Math.Clamp(s.Value + (up ? 1 : -1), 0, s.Cap),
                Optimism = (byte)Math.Clamp(s.Optimism + (brighter ? 1 : -1), 0, 10),
                Cap = (byte)Math.Max(s.Cap - (lowered ? 1 : 0), 0),
            });
        }

        return branches;
    }
}
