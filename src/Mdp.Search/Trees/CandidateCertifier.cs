using Mdp.Learning;

namespace Mdp.Search;

/// <summary>Has the best tree of a search certified from time to time, and corrects the beams where its estimate was too low.</summary>
internal sealed class CandidateCertifier(SearchContext search, Beams beams, StoppingRule stopping, TreeCertifier certifier, Surrogate surrogate)
{
    /// <summary>If this many trees fail that are all but optimal for a surrogate objective, the surrogate itself misleads.</summary>
    private const int MostRefutationsOfSurrogate = 5;

    private int refutations;
    private int refutationsOfSurrogate;
    private long certifiedAt;
    private Candidate? simplified;

    /// <summary>Whether enough has been searched since the last certification that the next is a small share of all work.</summary>
    public bool IsDue => search.Spent - certifiedAt > Math.Max(SearchPolicy.WorkPerCertification * certifier.LastWork, certifiedAt / 2);

    public bool HasGivenUp => refutations > SearchPolicy.MostRefutations || refutationsOfSurrogate > MostRefutationsOfSurrogate;

    private Candidate? Best => beams.BestWithin(stopping.TestsToBeat);

    /// <summary>Certifies the best tree, and the next best for as long as they only seemed to pass.</summary>
    /// <param name="isLast">Whether the search is over. The tree's simplest form is then tried first, which mostly saves certifying both.</param>
    public void CertifyBest(bool isLast)
    {
        while (!search.MustStop && Best is { IsCertified: false } candidate)
        {
            var certified = isLast && refutations == 0 && certifier.Submit(Simplest(candidate)) is { Suffices: true } simple
                ? simple
                : certifier.Submit(search.Features.ToTree(candidate.Tree));
            search.Own.Meter.Add(certifier.LastWork);
            candidate.IsCertified = true;
            certifiedAt = search.Spent;
            if (!certified.Suffices && candidate.Loss <= search.AllowedLoss)
            {
                Refute(candidate, certified);
            }
        }
    }

    /// <summary>Has the best tree certified in its simplest form.</summary>
    public void Finish()
    {
        CertifyBest(isLast: true);
        if (Best is { } best && best != simplified && !search.MustStop)
        {
            certifier.Submit(Simplest(best));
        }
    }

    private void Refute(Candidate candidate, CertifiedTree certified)
    {
        var justFailing = (search.AllowedLoss * 1.001) + double.Epsilon;
        beams.Refute(candidate, Math.Max(justFailing, certifier.LossOf(certified, search.Mdp)));
        stopping.NoteFewestPassing(beams.FewestPassing);
        refutations++;
        if (!surrogate.IsOptimum && candidate.Loss < search.AllowedLoss / 10)
        {
            refutationsOfSurrogate++;
        }
    }

    private DecisionTree Simplest(Candidate candidate)
    {
        simplified = candidate;
        return search.Features.ToTree(new Simplification(search).Run(candidate));
    }
}
