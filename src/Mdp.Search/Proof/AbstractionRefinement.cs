using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// Rules out a family by splitting it, depth first, until an abstraction rules out each subfamily. A family is tried at the lowest level that
/// may show enough of its loss, and at higher ones where its siblings took so much work that those seem cheaper than splitting. One thread's own.
/// </summary>
internal sealed class AbstractionRefinement(TestCatalogue catalogue, PartialMdpSequence partialMdps, MemberChecker checker, Budget budget)
{
    private const double FirstReluctance = 2;
    private const double LeastReluctance = 0.5;
    private const double MostReluctance = 64;
    private const double ReluctanceAfterSuccess = 0.5;
    private const double ReluctanceAfterFailure = 1.25;

    private readonly Abstraction?[] abstractions = new Abstraction?[partialMdps.Levels];

    /// <summary>For each level, how many times its cost splitting must be expected to take, for that level to be tried first.</summary>
    private readonly double[] reluctance = new double[partialMdps.Levels];
    private Requirement requirement = null!;
    private long frames;
    private TreeFamily? candidate;
    private bool metCloseTree;

    /// <summary>The caller restarts it before each run.</summary>
    public WorkMeter Meter { get; } = new();

    public Finding Run(TreeFamily family, Requirement wanted)
    {
        requirement = wanted;
        candidate = null;
        metCloseTree = false;
        Array.Fill(reluctance, FirstReluctance);
        Meter.Add(Work.SplittingFamily * (1 + family.Tests));
        if (!family.IsEmpty)
        {
            Visit(family, level: 0);
        }

        if (candidate is not null)
        {
            return new Finding(FindingKind.Candidate, candidate.ToTree(catalogue.IsController));
        }

        return Meter.MustStop ? new(FindingKind.Stopped) : new(metCloseTree ? FindingKind.TooClose : FindingKind.RuledOut);
    }

    /// <summary>The largest subfamily is looked at last and in the same frame, which keeps the recursion shallow.</summary>
    private void Visit(TreeFamily family, int level)
    {
        var frame = ++frames;
        var workOfSiblings = 0L;
        while (!Meter.MustStop && SmallestFirst(Refine(family, frame, ref level, workOfSiblings)) is [.., var largest] subfamilies)
        {
            var before = Meter.Spent;
            Meter.Add(Work.SplittingFamily);
            foreach (var subfamily in subfamilies.AsSpan(..^1))
            {
                Visit(subfamily, level);
            }

            family = largest;
            workOfSiblings = Meter.Spent - before;
        }

        foreach (var abstraction in abstractions)
        {
            abstraction?.Undo(frame);
        }
    }

    /// <summary>The families without their redundant tests, and without those that are then empty.</summary>
    private TreeFamily[] SmallestFirst(TreeFamily[] families)
    {
        var left = Array.FindAll(Array.ConvertAll(families, family => family.WithoutRedundantTests(catalogue)), family => !family.IsEmpty);
        Array.Sort(Array.ConvertAll(left, family => family.Size), left);
        return left;
    }

    /// <summary>The subfamilies that are not ruled out yet. The level rises past each abstraction that seems too small to rule out any.</summary>
    private TreeFamily[] Refine(TreeFamily family, long frame, ref int level, long workOfSiblings)
    {
        TreeFamily[]? subfamilies = null;
        var workOfLevel = 0L;
        for (var tried = level; tried < abstractions.Length; tried++)
        {
            if (subfamilies is not null && workOfLevel * PartialMdpSequence.Growth * reluctance[tried] >= workOfSiblings)
            {
                break;
            }

            if (AbstractionAt(tried) is not { } abstraction)
            {
                Meter.Stop();
                return [];
            }

            var before = Meter.Spent;
            var isRuledOut = abstraction.RulesOut(family, frame, requirement.Threshold);
            if (subfamilies is not null)
            {
                var factor = isRuledOut ? ReluctanceAfterSuccess : ReluctanceAfterFailure;
                reluctance[tried] = Math.Clamp(reluctance[tried] * factor, LeastReluctance, MostReluctance);
            }

            if (isRuledOut || Meter.MustStop)
            {
                return [];
            }

            subfamilies ??= abstraction.Split(family, requirement.Threshold);
            workOfLevel = Meter.Spent - before;
            if (subfamilies is null)
            {
                level = Math.Min(tried + 1, abstractions.Length - 1);
            }
        }

        if (subfamilies is not null)
        {
            return subfamilies;
        }

        return abstractions is [.., { } largest] && largest.RulesOutWithMoreSweeps(requirement.Threshold) ? [] : CheckFirstMember(family);
    }

    private TreeFamily[] CheckFirstMember(TreeFamily family)
    {
        var chain = checker.Solve(family.First(), requirement, Meter);
        if (!requirement.RulesOut(chain.Value, chain.IsClosed))
        {
            if (requirement.IsMetBy(chain) || !chain.IsClosed || budget.WasSpent)
            {
                candidate = budget.WasSpent ? null : family;
                Meter.Stop();
                return [];
            }

            metCloseTree = true;
        }

        return [.. checker.Remainder(family, chain, Meter)];
    }

    /// <summary>Null if the budget ran out.</summary>
    private Abstraction? AbstractionAt(int level) =>
        abstractions[level] ??= partialMdps[level] is { } mdp ? new Abstraction(mdp, abstractions.ElementAtOrDefault(level - 1), Meter) : null;
}
