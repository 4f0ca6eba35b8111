using Mdp.Core;

namespace Mdp.Search;

/// <summary>What became of some trees, from the most to the least conclusive for a proof.</summary>
internal enum Finding
{
    RuledOut,

    /// <summary>All were looked at, and one lies too near the limit to decide.</summary>
    TooClose,

    /// <summary>One meets the requirement, or may do so beyond the explored states.</summary>
    Candidate,

    Stopped,
}

/// <summary>
/// Rules out a family by dividing it until each part's bound fails. A family is tried on the smallest core that may show enough of its loss,
/// and on larger ones as far as the work on its last sibling suggests that they pay. One thread's own.
/// </summary>
internal sealed class FamilySearch(TestCatalogue catalogue, Cores cores, ChainJudge judge, Budget budget)
{
    private const double LeastDoubt = 0.5;
    private const double MostDoubt = 64;

    private readonly CoreBound?[] bounds = new CoreBound?[cores.Count];

    /// <summary>For each core, how many times its cost must be at stake to try it early. This rises where such tries fail.</summary>
    private readonly double[] doubts = new double[cores.Count];
    private Requirement requirement = null!;
    private double least;
    private long frames;
    private bool metCloseTree;

    public WorkMeter Meter { get; } = new();

    /// <summary>The family whose first member the last run found to be a <see cref="Finding.Candidate"/>.</summary>
    public TreeFamily? Candidate { get; private set; }

    public Finding Run(TreeFamily family, Requirement wanted, double leastScore)
    {
        (requirement, least, Candidate, metCloseTree) = (wanted, leastScore, null, false);
        Array.Fill(doubts, 2);
        Meter.Add(Work.SplittingFamily * (1 + family.Tests));
        if (family.Weight > 0)
        {
            Visit(family, 0, 0);
        }

        return (Candidate, Meter.MustStop) switch
        {
            (not null, _) => Finding.Candidate,
            (_, true) => Finding.Stopped,
            _ => metCloseTree ? Finding.TooClose : Finding.RuledOut,
        };
    }

    /// <summary>The largest part is looked at last and in the same frame, which keeps the recursion shallow.</summary>
    private void Visit(TreeFamily family, int level, long allowance)
    {
        var frame = ++frames;
        while (!Meter.MustStop && WorthVisiting(PartsLeft(family, frame, ref level, allowance)) is [_, ..] parts)
        {
            Array.Sort(Array.ConvertAll(parts, part => part.Weight), parts);
            var before = Meter.Spent;
            Meter.Add(Work.SplittingFamily);
            foreach (var part in parts.AsSpan(..^1))
            {
                Visit(part, level, 0);
            }

            (family, allowance) = (parts[^1], Meter.Spent - before);
        }

        foreach (var bound in bounds)
        {
            bound?.Undo(frame);
        }
    }

    private TreeFamily[] WorthVisiting(TreeFamily[] parts) =>
        Array.FindAll(Array.ConvertAll(parts, part => part.WithoutIdleTests(catalogue)), part => part.Weight > 0);

    /// <summary>The parts of a family that are not ruled out yet. The level rises past the cores that can rule out none of its trees.</summary>
    private TreeFamily[] PartsLeft(TreeFamily family, long frame, ref int level, long allowance)
    {
        TreeFamily[]? parts = null;
        for (var (tried, cost) = (level, 0L); tried < bounds.Length && (parts is null || cost * Cores.Growth * doubts[tried] < allowance); tried++)
        {
            var before = Meter.Spent;
            if (BoundAt(tried) is not { } bound)
            {
                return [];
            }

            var isRuledOut = bound.RulesOut(family, frame, least);
            if (parts is not null)
            {
                doubts[tried] = Math.Clamp(doubts[tried] * (isRuledOut ? 0.5 : 1.25), LeastDoubt, MostDoubt);
            }

            if (isRuledOut || Meter.MustStop)
            {
                return [];
            }

            parts ??= bound.Divide(family, least);
            (level, cost) = (parts is null ? Math.Min(tried + 1, bounds.Length - 1) : level, Meter.Spent - before);
        }

        return parts ?? (bounds is [.., { } largest] && largest.RulesOutInTheEnd(least) ? [] : JudgeFirstMember(family));
    }

    private TreeFamily[] JudgeFirstMember(TreeFamily family)
    {
        var chain = judge.Solve(family.First(), requirement, Meter);
        if (!requirement.RulesOut(chain.Value, chain.IsClosed))
        {
            if (requirement.IsMetBy(chain) || !chain.IsClosed || budget.WasSpent)
            {
                Candidate = budget.WasSpent ? null : family;
                Meter.Stop();
                return [];
            }

            metCloseTree = true;
        }

        return [.. judge.Others(family, chain, Meter)];
    }

    private CoreBound? BoundAt(int level)
    {
        bounds[level] ??= cores[level] is { } core ? new CoreBound(core, bounds.ElementAtOrDefault(level - 1), Meter) : null;
        if (bounds[level] is null)
        {
            Meter.Stop();
        }

        return bounds[level];
    }
}
