namespace Mdp.Core;

/// <summary>A memory that adds up what each step costs. A target counts while the sum is within the window.</summary>
internal abstract class Counter(CounterWindow window) : Memory
{
    public CounterWindow Bounds { get; } = window;

    /// <summary>What a run may spend, for a counter with an upper bound.</summary>
    public int Limit => Bounds.Most ?? throw new InvalidOperationException("The counter has no upper bound.");

    /// <summary>What is counted, as a sentence calls it.</summary>
    public abstract string Subject { get; }

    public override bool RunsOnInDeadlock => Bounds.Least > 0;

    /// <summary>What a branch costs, in a graph whose states leave this counter out.</summary>
    /// <param name="costs">That graph's <see cref="SparseMdp.Cost"/>.</param>
    /// <param name="branch">The branch.</param>
    public abstract int CostOf(int[]? costs, int branch);

    /// <summary>The same counter with another upper bound.</summary>
    public abstract Counter WithLimit(int limit);
}
