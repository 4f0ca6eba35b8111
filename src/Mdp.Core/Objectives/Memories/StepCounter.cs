namespace Mdp.Core;

/// <summary>Counts the steps taken, as far as they matter. A target counts within the window.</summary>
internal sealed class StepCounter(CounterWindow window) : Memory
{
    private readonly int last = window.Most ?? window.Least;

    public CounterWindow Steps => window;

    public override string Name => "step";

    public override bool RunsOnInDeadlock => window.Least > 0;

    public override Variable VariableCalled(string name) => new(name, 0, last);

    public override int Next(int value, in Transition transition) => value < last ? value + 1 : last;

    public override Window WindowAt(int value) => value switch
    {
        _ when value < window.Least => Window.NotYet,
        _ when value == window.Most => Window.Closing,
        _ => Window.Open,
    };
}
