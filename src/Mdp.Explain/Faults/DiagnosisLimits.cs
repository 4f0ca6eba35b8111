namespace Mdp.Explain;

/// <summary>How far a diagnosis may go beyond the states that its verdict rests on.</summary>
/// <param name="Branches">What the search for the shortest run may explore.</param>
/// <param name="StatesPerCheck">What one check of the model without a label may store.</param>
/// <param name="StatesInAll">What those checks may store together, and as much again as the largest of them.</param>
internal sealed record DiagnosisLimits(long Branches, int StatesPerCheck, long StatesInAll)
{
    public static DiagnosisLimits OfAssertion(Verdict verdict) => new(
        Branches: Math.Max(1_000_000, verdict.Space.Graph.BranchCount),
        StatesPerCheck: Math.Max(150_000, verdict.Space.Count),
        StatesInAll: Math.Max(75_000, verdict.Space.Count));

    /// <summary>A caller who sets a limit on states has said how far the work may go.</summary>
    public static DiagnosisLimits OfExplanation(Verdict verdict, Settings settings) => settings.MaxStates is { } states
        ? new(Branches: int.MaxValue, StatesPerCheck: states, StatesInAll: long.MaxValue)
        : new(
            Branches: Math.Max(4_000_000, verdict.Space.Graph.BranchCount),
            StatesPerCheck: Math.Max(1_000_000, verdict.Space.Count),
            StatesInAll: Math.Max(1_000_000, 2L * verdict.Space.Count));
}
