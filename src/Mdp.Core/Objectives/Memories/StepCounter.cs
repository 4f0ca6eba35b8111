namespace Mdp.Core;

/// <summary>Counts the steps taken, as far as they matter.</summary>
internal sealed class StepCounter(CounterWindow window) : Counter(window)
{
    private readonly int last = window.Most ?? window.Least;

    public override string Name => "step";

    public override string Subject => "the step";

    public override int CostOf(int[]? costs, int branch) => 1;

    public override Counter WithLimit(int limit) => new StepCounter(Bounds with { Most = limit });

    public override Variable VariableCalled(string name) => new(name, 0, last);

    public override int Next(int value, in Transition transition) => value < last ? value + 1 : last;

    public override Window WindowAt(int value) => value switch
    {
        _ when value < Bounds.Least => Window.NotYet,
        _ when value == Bounds.Most => Window.Closing,
        _ => Window.Open,
    };
}
