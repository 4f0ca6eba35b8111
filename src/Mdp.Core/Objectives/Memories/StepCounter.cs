namespace Mdp.Core;

/// <summary>Counts the steps taken. A target counts within the first <paramref name="most"/>.</summary>
internal sealed class StepCounter(int most) : Memory
{
    public int Most => most;

    public override string Name => "step";

    public override Variable VariableCalled(string name) => new(name, 0, most);

    public override int Next(int value, in Transition transition) => value < most ? value + 1 : most;

    public override Window WindowAt(int value) => value < most ? Window.Open : Window.Closing;
}
