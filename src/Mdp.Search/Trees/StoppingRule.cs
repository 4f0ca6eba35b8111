namespace Mdp.Search;

/// <summary>Follows the progress of a search, and says when more work is unlikely to pay.</summary>
/// <param name="search">Counts the work.</param>
/// <param name="mostTests">The most tests that a tree may have, if there is such a limit.</param>
internal sealed class StoppingRule(SearchContext search, int? mostTests)
{
    private readonly SearchPolicy policy = search.Policy;
    private int? fewestPassing;
    private long? firstPassedAt;
    private long improvedAt;
    private int failedRestarts;

    /// <summary>The tests of the smallest tree that seems to pass, or the limit if that is less. Null while there is neither.</summary>
    public int? TestsToBeat => fewestPassing is null || mostTests < fewestPassing ? mostTests : fewestPassing;

    /// <summary>While this is set, a lack of progress does not end the search.</summary>
    public bool IgnoresPatience { get; set; }

    public bool IsOver => TestsToBeat == 0 || search.Spent > End || failedRestarts > SearchPolicy.MostFailedRestarts(TestsToBeat);

    /// <summary>The most work of the next move.</summary>
    public long Turn => Math.Min(End - search.Spent, policy.Turn(Patience));

    private long Patience => SearchPolicy.Patience(TestsToBeat, improvedAt, search.WorkPerBatch, search.Features.IsController);

    /// <summary>The work at which the search ends if nothing better turns up.</summary>
    private long End
    {
        get
        {
            if (TestsToBeat is null)
            {
                return policy.WorkToFind;
            }

            var ofShrinking = (firstPassedAt ?? 0) + policy.WorkToShrink;
            var end = Math.Min(ofShrinking, search.Budget.MaxWork ?? ofShrinking);
            return IgnoresPatience ? end : Math.Min(end, improvedAt + Patience);
        }
    }

    public void NoteRestarts(int count) => failedRestarts += count;

    /// <summary>Takes note of the tests of the smallest tree that now seems to pass, if any does. A refutation can raise them.</summary>
    public void NoteFewestPassing(int? tests)
    {
        if (tests is not null && (fewestPassing is null || tests < fewestPassing))
        {
            improvedAt = search.Spent;
            firstPassedAt ??= improvedAt;
            failedRestarts = 0;
        }

        fewestPassing = tests;
    }
}
