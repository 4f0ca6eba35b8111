namespace Mdp.Core;

/// <summary>Adds up a reward, to one past the window or, if that has no end, to its start.</summary>
internal sealed class RewardCounter(RewardStructure reward, CounterWindow window) : Counter(window)
{
    /// <summary>A reward this near a whole number, relatively, is one that was rounded on its way here.</summary>
    private const double WholeWithin = 1e-12;

    private readonly int last = window.Most is { } most ? int.CreateSaturating(most + 1L) : window.Least;

    public override string Name => reward.Name is { Length: > 0 } name ? name : "reward";

    public override string Subject => "the reward gathered";

    public override int CostOf(int[]? costs, int branch) => costs![branch];

    public override Counter WithLimit(int limit) => new RewardCounter(reward, Bounds with { Most = limit });

    public override Variable VariableCalled(string name) => new(name, 0, last);

    public override int Next(int value, in Transition transition)
    {
        var earned = transition.Kind == RewardStructure.Staying
            ? reward.OfState(transition.Source)
            : reward.OfBranch(transition.Source, transition.Kind, transition.Branch);
        var whole = Math.Round(earned);
        return earned >= 0 && Math.Abs(earned - whole) <= WholeWithin * whole
            ? (int)Math.Min(last, value + whole)
            : throw new UnsupportedInputException($"a bound on a reward that is not a whole number of at least 0 is not supported: '{Name}' is "
                + $"{Numbers.Exact(earned)} in the state {transition.DescribeSource()}. Scale the reward and its bound", reward.Place);
    }

    public override Window WindowAt(int value) => value switch
    {
        _ when value < Bounds.Least => Window.NotYet,
        _ when value > Bounds.Most => Window.Closed,
        _ => Window.Open,
    };
}
